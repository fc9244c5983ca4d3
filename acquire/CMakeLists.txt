capflow_stage(acquire USES cf_common PkgConfig::TIFF PkgConfig::PNG GSL
              MODULE ffmpeg MODULE_USES PkgConfig::FFMPEG)
