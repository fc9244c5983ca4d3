# capflow_stage(NAME USES ...) makes the current folder, with its subfolders, the static library
# cf_NAME. A stage's tests link that library alone, so a call against the flow of data fails to link.
function(capflow_stage name)
  cmake_parse_arguments(ARG "" "" "USES" ${ARGN})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c *.cpp)
  add_library(cf_${name} STATIC ${sources})
  target_include_directories(cf_${name} PUBLIC ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR})
  target_compile_options(cf_${name} PRIVATE ${CAPFLOW_WARNINGS})
  target_link_libraries(cf_${name} PUBLIC ${ARG_USES})
endfunction()
