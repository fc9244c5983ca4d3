capflow_stage(common USES PkgConfig::JANSSON PkgConfig::XML PkgConfig::ZIP CSV m ${CMAKE_DL_LIBS})
