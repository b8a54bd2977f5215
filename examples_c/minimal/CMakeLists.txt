cmake_minimum_required(VERSION 3.13)
project(triangle C)

find_package(vertigl 0.1 REQUIRED)
add_executable(triangle triangle.c)
target_link_libraries(triangle PRIVATE vertigl::vertigl)
