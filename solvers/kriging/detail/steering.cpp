#include "scarp/solvers/kriging/detail/steering.hpp"

#include <cmath>

namespace scarp::detail::kriging {

SlopeMoments SlopeMoments::of(double weight, double slope_x, double slope_y) {
  const double wx = weight * slope_x;
  const double wy = weight * slope_y;
  return {weight, wx, wy, wx * slope_x, wx * slope_y, wy * slope_y};
}

SlopeMoments SlopeMoments::over(const CloudPatch& patch, const std::vector<SlopeMoments>& each) {
  double total = 0;
  for (std::size_t k = 0; k < patch.size; ++k) total += patch.taper(k);
  const double per_total = 1 / total;
  SlopeMoments mean;
  for (std::size_t k = 0; k < patch.size; ++k) {
    const double share = patch.taper(k) * per_total;
    const SlopeMoments& one = each[patch.index[k]];
    mean.weight += share * one.weight;
    mean.x += share * one.x;
    mean.y += share * one.y;
    mean.xx += share * one.xx;
    mean.xy += share * one.xy;
    mean.yy += share * one.yy;
  }
  return mean;
}

double SlopeMoments::variance() const {
  return weight > 0 ? std::max((xx + yy - (x * x + y * y) / weight) / weight, 0.0) : 0;
}

Stretch SlopeMoments::stretch(const Steering& steering) const {
  const auto [centring, floor, strength] = steering;
  if (!(weight > 0)) return {};
  const double part = centring / weight;
  const double mean = (xx + yy - part * (x * x + y * y)) / 2;
  const double difference = (xx - yy - part * (x * x - y * y)) / 2 / mean;
  const double shear = (xy - part * x * y) / mean;
  const double coherence = std::sqrt(difference * difference + shear * shear);
  if (!(mean > 0 && coherence > 0 && coherence < 1 + floor)) return {};
  const double across = std::pow((1 + floor + coherence) / (1 + floor - coherence), strength / 4);
  const double even = (across + 1 / across) / 2;
  const double odd = (across - 1 / across) / (2 * coherence);
  return {even + odd * difference, odd * shear, even - odd * difference};
}

std::vector<SlopeMoments> diffused(const Survey& survey, const std::vector<SlopeMoments>& each) {
  std::vector<SlopeMoments> result(each.size());
  survey.for_each(
      [&](std::size_t i, const CloudPatch& patch) { result[i] = SlopeMoments::over(patch, each); });
  return result;
}

}  // namespace scarp::detail::kriging
