#pragma once

#include <mpi.h>
#include <unistd.h>

#include <filesystem>
#include <string>

/// A path for a temporary file, the same on all ranks. Collective; rank 0 writes the file and removes it.
class ScratchFile {
 public:
  template <class Write>
  ScratchFile(const std::string& name, const Write& write) {
    int id = getpid();
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Bcast(&id, 1, MPI_INT, 0, MPI_COMM_WORLD);
    path_ = std::filesystem::temp_directory_path() / ("ghostmg " + std::to_string(id) + " " + name);
    if (rank_ == 0) write(path_);
    MPI_Barrier(MPI_COMM_WORLD);
  }
  ~ScratchFile() {
    MPI_Barrier(MPI_COMM_WORLD);
    std::error_code ignored;
    if (rank_ == 0) std::filesystem::remove(path_, ignored);
  }
  ScratchFile(const ScratchFile&) = delete;
  ScratchFile& operator=(const ScratchFile&) = delete;

  const std::string& path() const { return path_; }

 private:
  int rank_ = 0;
  std::string path_;
};
