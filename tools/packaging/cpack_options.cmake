# Read by cpack once for each package that it makes.
if(CPACK_GHOSTMG_NATIVE AND NOT CPACK_INSTALLED_DIRECTORIES)
  message(WARNING "This package runs only on processors like this machine's. "
                  "For one to hand out, configure with -DGHOSTMG_NATIVE=OFF.")
endif()
