#include "scarp/experiments/cli/command_line.hpp"

int main(int argc, char** argv) { return scarp::run_command_line(argc, argv); }
