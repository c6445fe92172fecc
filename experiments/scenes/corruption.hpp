#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "scarp/framework/grid.hpp"
#include "scarp/framework/points.hpp"

namespace scarp {

/// Which places are measured.
enum class SamplingPattern {
  /// Some of the points, each as likely as any other.
  random,
  /// Whole rows of equal y, evenly spaced: a share of 1/7 keeps one scan line in seven.
  lines,
  /// Everything outside square holes, which are cut at random until no more than the share is left.
  blocks,
  /// Uniformly random sites anywhere in the region. Only a scene has a truth there.
  scattered
};

/// A group of gross errors, added to the heights on top of the noise.
struct Outliers {
  /// How many: `count` if it is not 0, or else this share of the samples in `region`.
  double share = 0;
  std::size_t count = 0;
  /// Each is off by a distance drawn uniformly from `size` to `max_size`, or by exactly `size`.
  double size = 1;
  std::optional<double> max_size;
  /// The probability that one lies above the truth.
  double upward = 0.5;
  /// They come in runs of this many consecutive samples, each run on one side of the truth.
  std::size_t run = 1;
  /// The least distance between the starts of two runs. Over a window's width, it isolates them.
  double gap = 0;
  /// Default: everywhere.
  std::optional<Region> region;
};

/// How true points become measurements: sampling, then noise, then outliers. The default changes nothing.
struct Corruption {
  SamplingPattern sampling = SamplingPattern::random;
  /// How many samples: `count` if it is not 0, or else this share of the points.
  double share = 1;
  std::size_t count = 0;
  /// The side of a hole, as a share of the region's longer side.
  double block_size = 0.1;

  /// The noise's standard deviation on each axis.
  double sigma_x = 0;
  double sigma_y = 0;
  double sigma_z = 0;
  /// Uniform in ±√3·σ, in place of Gaussian.
  bool uniform_noise = false;
  /// Whether methods are told the three σ, as the points' covariance. `tls` needs them.
  bool known_sigma = false;

  std::vector<Outliers> outliers;

  /// Throws InputError, naming the field, for a value out of range.
  void validate() const;
};

/// One simulated measurement, with the answers. Entry i of each member is about the same sample.
struct Draw {
  /// What a method is given.
  Points points;
  /// The true sites and heights.
  Points truth;
  std::vector<bool> outlier;
  /// Which of the clean points each sample is, ascending; empty under SamplingPattern::scattered.
  std::vector<std::size_t> source;
};

/// Sampling, each axis's noise and each group of outliers have random streams of their own, so that changing
/// one of them leaves the others' draws as they were. Throws InputError if the points cannot be sampled so.
Draw corrupt(const Points& clean, const Corruption& corruption, std::uint64_t seed = 0);

}  // namespace scarp
