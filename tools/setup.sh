# What tools/quickstart, tools/test, tools/lint and tools/bench/run share. Source it from the top folder.

build=${GHOSTMG_BUILD_DIR:-build}
venv=$build/venv

build_packages=(g++ gfortran cmake make pkg-config openmpi-bin libopenmpi-dev libtrilinos-kokkos-dev
  libhdf5-openmpi-dev libeigen3-dev libfmt-dev libtomlplusplus-dev libmuparser-dev libcli11-dev
  nlohmann-json3-dev libpng-dev libtiff-dev zlib1g-dev)
bench_packages=(libhypre-dev python3)
test_packages=(doctest-dev occt-misc python3-dev python3-venv git dpkg-dev file locales)
lint_packages=(clang-format clang-tidy python3-venv)

fail() {
  echo "error: $*" >&2
  exit 1
}

# Whether a system without dpkg seems to have what a Debian package would bring.
provided() {
  local clue
  case $1 in
    g++) command -v "${CXX:-c++}" > /dev/null; return ;;
    openmpi-bin) command -v mpirun > /dev/null; return ;;
    libopenmpi-dev) command -v mpicxx > /dev/null; return ;;
    libhdf5-openmpi-dev) command -v h5pcc h5cc > /dev/null || [[ -n ${HDF5_ROOT:-} ]]; return ;;
    python3-venv) python3 -c 'import ensurepip' 2> /dev/null; return ;;
    python3-dev) command -v python3-config > /dev/null; return ;;
    dpkg-dev | file | locales) return 0 ;;
    libtrilinos-kokkos-dev) clue='Kokkos_Core.hpp' ;;
    libeigen3-dev) clue=eigen3 ;;
    libfmt-dev) clue=fmt ;;
    libtomlplusplus-dev) clue=toml++ ;;
    libmuparser-dev) clue=muParser.h ;;
    libcli11-dev) clue=CLI ;;
    nlohmann-json3-dev) clue=nlohmann ;;
    libpng-dev) clue=png.h ;;
    libtiff-dev) clue=tiffio.h ;;
    zlib1g-dev) clue=zlib.h ;;
    libhypre-dev) clue=HYPRE.h ;;
    doctest-dev) clue=doctest ;;
    occt-misc) [[ -d /usr/share/opencascade/data/stl ]]; return ;;
    *) command -v "$1" > /dev/null; return ;;
  esac
  local prefix prefixes
  IFS=: read -ra prefixes <<< "${CMAKE_PREFIX_PATH:-}:/usr:/usr/local"
  for prefix in "${prefixes[@]}"; do
    compgen -G "$prefix/include/$clue" > /dev/null && return 0
    compgen -G "$prefix/include/*/$clue" > /dev/null && return 0
  done
  return 1
}

# Installs those of the given Debian packages that are missing. Without apt it names them, and leaves the
# last word to CMake, which looks in more places.
install_packages() {
  local package missing=()
  if ! command -v apt-get > /dev/null || ! command -v dpkg-query > /dev/null; then
    for package; do provided "$package" || missing+=("$package"); done
    if ((${#missing[@]})); then
      echo "There is no apt here, and these seem to be missing (by their Debian names): ${missing[*]}" >&2
      echo "Install or load them, and list their prefixes in CMAKE_PREFIX_PATH: see docs/clusters.md." >&2
    fi
    return 0
  fi
  for package; do
    [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2> /dev/null) =~ (^|$'\n')installed ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=120)
  if ((EUID != 0)); then
    command -v sudo > /dev/null || fail "there is no sudo; as root, run: apt-get install ${missing[*]}"
    apt=(sudo "${apt[@]}")
  fi
  echo "Installing ${missing[*]}"
  "${apt[@]}" update || echo "warning: the package lists could not all be updated" >&2
  "${apt[@]}" install -y --no-install-recommends "${missing[@]}" > /dev/null ||
    fail "could not install: ${missing[*]}"
}

# Makes the Python environment of the tests and the linters, unless it is up to date.
make_venv() {
  cmp -s tools/requirements.txt "$venv/requirements.txt" && return 0
  echo "Installing the Python packages of tools/requirements.txt into $venv"
  python3 -m venv "$venv"
  "$venv/bin/python" -m pip install --quiet --disable-pip-version-check --no-compile -r tools/requirements.txt
  cp tools/requirements.txt "$venv/requirements.txt"
}

# As many jobs as there are cores, but no more than one for every 1.5 GiB of memory.
jobs_to_run() {
  local cores memory
  cores=$(getconf _NPROCESSORS_ONLN)
  command -v nproc > /dev/null && cores=$(env -u OMP_NUM_THREADS nproc)
  memory=$(awk '/^MemTotal/ { print int($2 / 1572864) }' /proc/meminfo 2> /dev/null || true)
  memory=${memory:-$cores}
  echo $((memory < 1 ? 1 : memory < cores ? memory : cores))
}

build_targets() {
  cmake --build "$build" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(jobs_to_run)}" --target "$@"
}

# Runs a step with its output added to the file $log. It shows the step's name, its progress in fifths if
# Make or Ninja reports any, and the end of the log if it fails.
quietly() {
  local name=$1 start=$SECONDS status=0
  shift
  printf '%s ...' "$name"
  "$@" 2>&1 | tee -a "$log" | show_fifths || status=$?
  if ((status != 0)); then
    echo " failed"
    tail -n 30 "$log" >&2
    fail "the whole output is in $log"
  fi
  echo " done in $((SECONDS - start)) s"
}

show_fifths() {
  local line percent shown=0
  while IFS= read -r line; do
    if [[ $line =~ ^\[\ *([0-9]+)%\]\ Building ]]; then
      percent=${BASH_REMATCH[1]}
    elif [[ $line =~ ^\[([0-9]+)/([0-9]+)\]\ Building ]]; then
      percent=$((100 * BASH_REMATCH[1] / BASH_REMATCH[2]))
    else
      continue
    fi
    if ((percent >= shown + 20 && percent < 100)); then
      shown=$((percent / 20 * 20))
      printf ' %d%%' "$shown"
    fi
  done
}

# Open MPI needs consent to run as root, and to start more ranks than it counts cores.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
export PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
