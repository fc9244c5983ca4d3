capflow_stage(model USES cf_common PkgConfig::PETSC PkgConfig::MPI GSL)
