#pragma once

#include "scarp/solvers/fit.hpp"

namespace scarp {

/// The whole `scarp` program. Hand over to it with a catalogue of your own, and every command takes your
/// names like the built-in ones:
///
///     int main(int argc, char** argv) {
///       scarp::Catalogue catalogue = scarp::builtin_catalogue();
///       catalogue.add_regularizer("mine", "what it favours", mine);
///       return scarp::run_command_line(argc, argv, catalogue);
///     }
///
/// Errors are printed, not thrown. The result is the exit status: 0 done; 2 bad usage or input; 3 written but
/// not converged; 1 any other failure.
int run_command_line(int argc, char** argv, const Catalogue& catalogue = builtin_catalogue());

}  // namespace scarp
