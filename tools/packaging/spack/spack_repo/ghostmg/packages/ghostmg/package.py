"""Recipe for Spack 1.0 and later. NOT YET RUN: no Spack installation has built it.

In the checkout, run `spack repo add tools/packaging/spack/spack_repo/ghostmg` and then
`spack dev-build ghostmg@0.1.0`. The recipe names no URL, because the project has no public archive.
"""

from spack.package import depends_on, variant, version
from spack_repo.builtin.build_systems.cmake import CMakePackage


class Ghostmg(CMakePackage):
    """Ghost-point multigrid for Poisson-type equations on arbitrary shapes."""

    has_code = False

    version("0.1.0")

    variant("apps", default=True, description="Build the ghostmg command")
    variant("fortran", default=False, description="Build the Fortran module")
    variant("shared", default=True, description="Build shared libraries")
    variant("gpu_aware_mpi", default=False, description="Hand device buffers to MPI")

    depends_on("c", type="build")
    depends_on("cxx", type="build")
    depends_on("fortran", type="build", when="+fortran")
    depends_on("cmake@3.22:", type="build")
    depends_on("mpi")
    depends_on("kokkos@3.4:")
    depends_on("kokkos+pic", when="+shared")
    depends_on("hdf5@1.10:")
    depends_on("eigen@3.4:", type="build")
    depends_on("fmt@9:")
    depends_on("libtiff@4.1:")
    depends_on("zlib-api")
    depends_on("cli11", when="+apps")
    depends_on("libpng", when="+apps")
    depends_on("muparser@2.3.3:", when="+apps")
    depends_on("nlohmann-json", when="+apps")
    depends_on("tomlplusplus@3:", when="+apps")

    def cmake_args(self) -> list[str]:
        return [
            self.define_from_variant("GHOSTMG_BUILD_APPS", "apps"),
            self.define_from_variant("GHOSTMG_FORTRAN", "fortran"),
            self.define_from_variant("BUILD_SHARED_LIBS", "shared"),
            self.define_from_variant("GHOSTMG_GPU_AWARE_MPI", "gpu_aware_mpi"),
            self.define("GHOSTMG_NATIVE", False),  # Spack passes the target's own flags
        ]
