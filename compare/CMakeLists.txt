capflow_stage(compare USES cf_analysis cf_model PkgConfig::MPI)
