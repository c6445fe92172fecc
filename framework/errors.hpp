#pragma once

#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace scarp {

/// The base of what scarp throws. The message is written for the user: the cause, then the remedy.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The caller can fix this: a bad file, option or method. The program exits with status 2.
class InputError : public Error {
 public:
  using Error::Error;
};

/// The data and the regularizers leave part of the surface free, as collinear points do under `spline`.
class UndeterminedError : public InputError {
 public:
  using InputError::InputError;
};

/// "unknown KIND 'NAME'; did you mean 'NEAREST'? Known: ...", with the nearest by edit distance.
InputError unknown_name(std::string_view kind, std::string_view name, const std::vector<std::string>& known);

}  // namespace scarp
