# What pip's wheel holds beside the Python files: the module, the program, and the licences of the Kokkos in both.

set_target_properties(skewflow_module skewflow_program PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS skewflow_module LIBRARY DESTINATION skewflow)
install(TARGETS skewflow_program RUNTIME DESTINATION ${SKBUILD_SCRIPTS_DIR})
file(GLOB skewflow_kokkos_licences "${Kokkos_DIR}/../../../LICENSE.kokkos*")
install(FILES ${skewflow_kokkos_licences} DESTINATION ${SKBUILD_METADATA_DIR}/licenses)
