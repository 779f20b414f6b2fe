// Usage: bench_hypre N jacobi|red-black. The baseline: hypre's CG with PFMG on a cube of N^3 unknowns, with
// the source of the ball and zero on the faces, from a zero guess to 1e-10 in the 2-norm.
#include <HYPRE_struct_ls.h>
#include <sys/resource.h>

#include <array>
#include <cmath>
#include <cstdio>
#include <string>

#include "clock.hpp"

namespace {

using Corner = std::array<HYPRE_Int, 3>;
constexpr double tolerance = 1e-10;

struct System {
  HYPRE_StructGrid grid{};
  HYPRE_StructStencil stencil{};
  HYPRE_StructMatrix matrix{};
  HYPRE_StructVector source{};
  HYPRE_StructVector solution{};
};

/// Fills one plane of the matrix and the vectors. Symmetric storage holds the centre and three neighbours.
void fill_plane(const System& system, int n, int k, std::vector<double>& buffer) {
  Corner lower{0, 0, k};
  Corner upper{n - 1, n - 1, k};
  Corner node{0, 0, k};
  const double h = 1.0 / (n + 1);
  double* value = buffer.data();
  for (node[1] = 0; node[1] < n; ++node[1]) {
    for (node[0] = 0; node[0] < n; ++node[0]) {
      *value++ = 6;
      for (const HYPRE_Int i : node) *value++ = i > 0 ? -1 : 0;
    }
  }
  std::array<HYPRE_Int, 4> entries{0, 1, 2, 3};
  HYPRE_StructMatrixSetBoxValues(system.matrix, lower.data(), upper.data(), 4, entries.data(), buffer.data());

  const auto wave = [h](int axis, int i) { return std::sin((axis + 1) * ((i + 1) * h - 0.5)); };
  std::vector<double> along_x(n);
  for (int i = 0; i < n; ++i) along_x[i] = wave(0, i);
  for (int j = 0; j < n; ++j) {
    const double factor = 14 * h * h * wave(1, j) * wave(2, k);
    for (int i = 0; i < n; ++i) buffer[j * n + i] = factor * along_x[i];
  }
  HYPRE_StructVectorSetBoxValues(system.source, lower.data(), upper.data(), buffer.data());
}

/// Each rank owns a slab along z.
System assemble(int n) {
  System system;
  Corner lower{0, 0, n * bench::rank() / bench::ranks()};
  Corner upper{n - 1, n - 1, n * (bench::rank() + 1) / bench::ranks() - 1};
  HYPRE_StructGridCreate(MPI_COMM_WORLD, 3, &system.grid);
  HYPRE_StructGridSetExtents(system.grid, lower.data(), upper.data());
  HYPRE_StructGridAssemble(system.grid);

  HYPRE_StructStencilCreate(3, 4, &system.stencil);
  for (int entry = 0; entry < 4; ++entry) {
    Corner offset{};
    if (entry > 0) offset[entry - 1] = -1;
    HYPRE_StructStencilSetElement(system.stencil, entry, offset.data());
  }
  HYPRE_StructMatrixCreate(MPI_COMM_WORLD, system.grid, system.stencil, &system.matrix);
  HYPRE_StructMatrixSetSymmetric(system.matrix, 1);
  HYPRE_StructMatrixInitialize(system.matrix);
  for (HYPRE_StructVector* vector : {&system.source, &system.solution}) {
    HYPRE_StructVectorCreate(MPI_COMM_WORLD, system.grid, vector);
    HYPRE_StructVectorInitialize(*vector);
  }
  std::vector<double> buffer(std::size_t{4} * n * n);
  for (int k = lower[2]; k <= upper[2]; ++k) fill_plane(system, n, k, buffer);
  HYPRE_StructVectorSetConstantValues(system.solution, 0);
  HYPRE_StructMatrixAssemble(system.matrix);
  HYPRE_StructVectorAssemble(system.source);
  HYPRE_StructVectorAssemble(system.solution);
  return system;
}

HYPRE_StructSolver set_up(const System& system, bool red_black) {
  HYPRE_StructSolver cycle{};
  HYPRE_StructPFMGCreate(MPI_COMM_WORLD, &cycle);
  HYPRE_StructPFMGSetMaxIter(cycle, 1);
  HYPRE_StructPFMGSetTol(cycle, 0);
  HYPRE_StructPFMGSetZeroGuess(cycle);
  HYPRE_StructPFMGSetRAPType(cycle, 1);  // non-Galerkin 7-point coarse operators
  HYPRE_StructPFMGSetSkipRelax(cycle, 1);
  HYPRE_StructPFMGSetRelaxType(cycle, red_black ? 2 : 1);
  HYPRE_StructPFMGSetNumPreRelax(cycle, 1);
  HYPRE_StructPFMGSetNumPostRelax(cycle, 1);

  HYPRE_StructSolver cg{};
  HYPRE_StructPCGCreate(MPI_COMM_WORLD, &cg);
  HYPRE_StructPCGSetTol(cg, tolerance);
  HYPRE_StructPCGSetTwoNorm(cg, 1);
  HYPRE_StructPCGSetMaxIter(cg, 200);
  HYPRE_StructPCGSetLogging(cg, 1);
  HYPRE_StructPCGSetPrecond(cg, HYPRE_StructPFMGSolve, HYPRE_StructPFMGSetup, cycle);
  HYPRE_StructPCGSetup(cg, system.matrix, system.source, system.solution);
  return cg;
}

/// Summed over the ranks.
double peak_memory_bytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  double bytes = 1024.0 * static_cast<double>(usage.ru_maxrss);
  MPI_Allreduce(MPI_IN_PLACE, &bytes, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  return bytes;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  MPI_Init(&argc, &argv);
  HYPRE_Init();
  const int n = std::stoi(argv[1]);
  const double idle = peak_memory_bytes();

  System system;
  HYPRE_StructSolver cg{};
  const double setup = bench::seconds([&] {
    system = assemble(n);
    cg = set_up(system, std::string(argv[2]) == "red-black");
  });
  const double solve =
      bench::seconds([&] { HYPRE_StructPCGSolve(cg, system.matrix, system.source, system.solution); });

  HYPRE_Int iterations = 0;
  double residual = 1;
  HYPRE_StructPCGGetNumIterations(cg, &iterations);
  HYPRE_StructPCGGetFinalRelativeResidualNorm(cg, &residual);
  const double memory = peak_memory_bytes() - idle;
  if (bench::rank() == 0) {
    std::printf("{\"setup\": %.6e, \"solve\": %.6e, \"iterations\": %d, \"memory\": %.0f}\n", setup, solve,
                static_cast<int>(iterations), memory);
  }
  // hypre's objects end with the process.
  MPI_Finalize();
  return iterations > 0 && residual <= tolerance ? 0 : 1;
}
