// The C++ API in one header. The adaptor for Kokkos Views is apart, in <ghostmg/kokkos.hpp>.
#pragma once

#include <ghostmg/effective.hpp>
#include <ghostmg/error.hpp>
#include <ghostmg/field.hpp>
#include <ghostmg/grid.hpp>
#include <ghostmg/image.hpp>
#include <ghostmg/input.hpp>
#include <ghostmg/options.hpp>
#include <ghostmg/output.hpp>
#include <ghostmg/problem.hpp>
#include <ghostmg/results.hpp>
#include <ghostmg/runtime.hpp>
#include <ghostmg/shape.hpp>
#include <ghostmg/solver.hpp>
