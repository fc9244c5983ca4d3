capflow_stage(acquire USES cf_common PkgConfig::TIFF PkgConfig::FFMPEG GSL)
