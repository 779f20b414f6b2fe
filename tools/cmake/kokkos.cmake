# Included after find_package(Kokkos), here and by the installed package.
# Debian's Kokkos target names an include folder that does not exist.
if(Kokkos_INCLUDE_DIRS)
  get_target_property(_ghostmg_folders Kokkos::kokkos INTERFACE_INCLUDE_DIRECTORIES)
  if(_ghostmg_folders AND NOT EXISTS "${_ghostmg_folders}/Kokkos_Core.hpp")
    set_target_properties(Kokkos::kokkos PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${Kokkos_INCLUDE_DIRS}")
  endif()
  unset(_ghostmg_folders)
endif()
