#pragma once

#include <cstddef>
#include <string>

#include "scarp/experiments/plot/detail/axes.hpp"

namespace scarp::detail {

/// The text of a figure's data file. Each call adds a block, and returns the words that follow the file's
/// name in a plot command.
class PlotData {
 public:
  /// Columns x, y, z and margin.
  std::string add_series(const Series& series);
  /// The part of the surface that is in view, thinned to what can be seen, as x:y:z.
  std::string add_heights(const Panel& panel, const Rulers& rulers);
  /// The same as a translucent layer of light and shadow, x:y:r:g:b:alpha.
  std::string add_shading(const Panel& panel, const Rulers& rulers);

  const std::string& text() const { return text_; }

 private:
  std::string start_block(std::string_view comment);
  std::string add_matrix(const Raster& raster, std::string_view comment);

  std::string text_;
  std::size_t blocks_ = 0;
};

}  // namespace scarp::detail
