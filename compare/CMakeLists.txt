capflow_stage(compare USES cf_analysis cf_model PkgConfig::MPI)

pkg_check_modules(REPORT REQUIRED IMPORTED_TARGET libjpeg libpng zlib)
target_link_libraries(cf_compare PUBLIC PkgConfig::REPORT)

# The report's style and script become the strings cf_report_css and cf_report_js.
set(assets "")
foreach(kind css js)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS report/report.${kind})
  file(READ report/report.${kind} bytes HEX)
  string(REGEX REPLACE "(..)" "'\\\\x\\1'," bytes "${bytes}")
  string(APPEND assets "const char cf_report_${kind}[] = {${bytes}0};\n")
endforeach()
file(CONFIGURE OUTPUT report_assets.c CONTENT "${assets}" @ONLY)
target_sources(cf_compare PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/report_assets.c)
