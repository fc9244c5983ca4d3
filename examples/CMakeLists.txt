# Builds against an installed capflow.
cmake_minimum_required(VERSION 3.21)
project(capflow_example C)

find_package(capflow 0.1 REQUIRED)
add_executable(measure_and_solve measure_and_solve.c)
target_link_libraries(measure_and_solve PRIVATE capflow::capflow m)
