#pragma once

// The command runs on MPI_COMM_WORLD. A ghostmg::Error is always thrown on every rank.

#include <mpi.h>

#include <functional>
#include <string>

namespace ghostmg::cli {

int world_rank();
int world_size();

/// Collective.
void broadcast(std::string& text, int root);
double reduce(double value, MPI_Op operation);

/// Collective: runs local work. If it throws on any rank, the first such rank's error is thrown on all.
void together(const std::function<void()>& work);
/// Collective: the same, for work that rank 0 does alone.
void on_first_rank(const std::function<void()>& work);

}  // namespace ghostmg::cli
