#include "scarp/solvers/shapes/detail/hypersphere.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <numbers>
#include <numeric>

#include <Eigen/Core>
#include <Eigen/Eigenvalues>

#include "scarp/framework/penalty.hpp"
#include "scarp/framework/random.hpp"
#include "scarp/framework/statistics.hpp"

namespace scarp::detail {
namespace {

using Vector = Eigen::Matrix<double, 5, 1>;
using Matrix = Eigen::Matrix<double, 5, 5>;
using Eigensystem = Eigen::SelfAdjointEigenSolver<Matrix>;
/// f(r), f′(r), and the curvature to use in a step.
using Loss = std::function<Derivatives(double)>;

/// Tukey's constant, for 95% efficiency on Gaussian noise.
constexpr double tukey_cutoff = 4.685;

Vector normalized(const Vector& shape) {
  return shape / std::sqrt(shape.segment<3>(1).squaredNorm() - 4 * shape[0] * shape[4]);
}

Derivatives half_square(double r) { return {r * r / 2, r, 1}; }

Loss rounded_absolute(double width) {
  return [width](double r) {
    const double length = std::sqrt(r * r + width * width);
    return Derivatives{length, r / length, (width * width / (length * length) + 1e-7) / length};
  };
}

Loss biweight(double cutoff) {
  return [cutoff](double r) {
    const double inside = std::max(0.0, 1 - r * r / (cutoff * cutoff));
    return Derivatives{cutoff * cutoff / 6 * (1 - inside * inside * inside), r * inside * inside,
                       inside * inside};
  };
}

/// Gauss-Newton on five numbers, which reaches the last digits that reference data asks for.
class Fitter {
 public:
  explicit Fitter(const ShapeProblem& problem) : problem_(problem), all_(problem.points.size()) {
    std::iota(all_.begin(), all_.end(), 0);
    free_ << (problem.is_round ? 1 : 0), 1, (problem.is_curve ? 0 : 1), 1, 1;
    for (const Covariance& c : problem.covariances) {
      for (const double variance : {c.xx, c.yy, c.zz}) {
        if (variance > 0) least_variance_ = std::min(least_variance_, 1e-10 * variance);
      }
    }
  }

  HypersphereFit fit(const ShapeOptions& options) {
    Vector shape =
        options.loss == ShapeLoss::robust ? redescend(sampled_start(options.seed)) : lowest_minimum(options);
    if (problem_.is_round && shape[0] < 0) shape = -shape;
    Eigen::Map<Vector>(result_.shape.data()) = shape;
    if (!shape.allFinite()) return result_;
    result_.residuals = residuals(shape, all_);
    if (options.loss != ShapeLoss::robust) result_.cutoff = tukey_cutoff * deviation(shape, HUGE_VAL);
    estimate_covariance(shape, options.loss);
    return result_;
  }

 private:
  /// The distance is 2P / (1 + |∇P|) for the polynomial P. `gradient` holds along |b|² − 4ac = 1.
  double residual(const Vector& shape, std::size_t i, Vector* gradient = nullptr) const {
    const Triple& p = problem_.points[i];
    const Vector terms(dot(p, p), p[0], p[1], p[2], 1);
    Triple normal{};
    for (int k = 0; k < 3; ++k) normal[k] = 2 * shape[0] * p[k] + shape[k + 1];
    const double steepness = std::max(std::sqrt(dot(normal, normal)), 1e-12);
    for (double& entry : normal) entry /= steepness;
    const double distance = 2 * shape.dot(terms) / (1 + steepness);
    const Triple spread = times(problem_.covariance(i), normal);
    const double variance = std::max(dot(spread, normal), least_variance_);
    const double scale = std::sqrt(problem_.weights[i] / variance);
    if (gradient != nullptr) {
      Triple turn{};  // of the standard deviation's logarithm, as the normal turns
      for (int k = 0; k < 3 && variance > least_variance_; ++k) turn[k] = spread[k] / variance - normal[k];
      const Vector shift(distance + 2 * dot(turn, p), turn[0], turn[1], turn[2], 0);
      *gradient = scale / steepness * (terms - distance * shift);
    }
    return scale * distance;
  }

  std::vector<double> residuals(const Vector& shape, const std::vector<std::size_t>& chosen) const {
    std::vector<double> values;
    values.reserve(chosen.size());
    for (const std::size_t i : chosen) values.push_back(residual(shape, i));
    return values;
  }

  double cost(const Vector& shape, const Loss& loss) const {
    double sum = 0;
    for (const std::size_t i : all_) sum += loss(residual(shape, i)).value;
    return sum;
  }

  /// Taubin's fit: the least Σ P² for a given Σ ∇Pᵀ C ∇P. It is exact for a flat with one covariance.
  Vector algebraic_start(const std::vector<std::size_t>& chosen) const {
    Matrix moments = Matrix::Zero();
    Matrix noise = Matrix::Zero();
    for (const std::size_t i : chosen) {
      const Triple& p = problem_.points[i];
      const Covariance& c = problem_.covariance(i);
      const double weight = problem_.weights[i] / std::max(c.xx + c.yy + c.zz, least_variance_);
      const Vector terms = Vector(dot(p, p), p[0], p[1], p[2], 1).cwiseProduct(free_);
      moments += weight * terms * terms.transpose();
      const std::array<Triple, 4> slopes{{{2 * p[0], 2 * p[1], 2 * p[2]}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
      for (int j = 0; j < 4; ++j) {
        for (int k = 0; k < 4; ++k)
          noise(j, k) += weight * free_[j] * free_[k] * dot(slopes[j], times(c, slopes[k]));
      }
    }
    const Eigensystem axes(moments);
    const Vector lengths = axes.eigenvalues().cwiseMax(1e-15 * moments.trace()).cwiseSqrt();
    const Matrix whiten = free_.asDiagonal() * axes.eigenvectors() * lengths.cwiseInverse().asDiagonal();
    return normalized(whiten * Eigensystem(whiten.transpose() * noise * whiten).eigenvectors().col(4));
  }

  /// Least median of squares. With half the points outliers, 600 samples all miss once in 10^16 fits.
  Vector sampled_start(std::uint64_t seed) const {
    Random random(seed);
    std::vector<std::size_t> judges = random.permutation(all_.size());
    judges.resize(std::min<std::size_t>(judges.size(), 2000));
    const std::size_t middle = std::min((judges.size() + problem_.parameters() - 1) / 2, judges.size() - 1);
    std::vector<std::size_t> pool = all_;
    std::vector<std::size_t> sample(problem_.parameters());
    Vector best = algebraic_start(all_);
    double least = HUGE_VAL;
    for (int trial = 0; trial < 600; ++trial) {
      for (std::size_t k = 0; k < sample.size(); ++k) {
        std::swap(pool[k], pool[k + random.index(pool.size() - k)]);
        sample[k] = pool[k];
      }
      const Vector shape = algebraic_start(sample);
      if (!shape.allFinite()) continue;
      std::vector<double> sizes = residuals(shape, judges);
      for (double& size : sizes) size = std::abs(size);
      std::nth_element(sizes.begin(), sizes.begin() + static_cast<std::ptrdiff_t>(middle), sizes.end());
      if (sizes[middle] < least) std::tie(least, best) = std::pair(sizes[middle], shape);
    }
    return best;
  }

  /// The inverse of `curvature` on the changes that keep the shape's kind and scaling, and its rank there.
  std::pair<Matrix, std::size_t> invert(const Matrix& curvature, const Vector& shape) const {
    const Vector across =
        Vector(-2 * shape[4], shape[1], shape[2], shape[3], -2 * shape[0]).cwiseProduct(free_).normalized();
    const Matrix along = Matrix(free_.asDiagonal()) - across * across.transpose();
    const Eigensystem axes(along * curvature * along);
    Vector inverses = Vector::Zero();
    std::size_t rank = 0;
    for (int k = 4; rank < problem_.parameters() && axes.eigenvalues()[k] > 1e-14 * curvature.trace();
         --k, ++rank) {
      inverses[k] = 1 / axes.eigenvalues()[k];
    }
    const Matrix directions = along * axes.eigenvectors();
    return {directions * inverses.asDiagonal() * directions.transpose(), rank};
  }

  Vector refine(Vector shape, const Loss& loss) {
    double value = cost(shape, loss);
    double last_gain = HUGE_VAL;
    result_.converged = false;
    for (int iteration = 0; iteration < 1000 && !result_.converged; ++iteration, ++result_.iterations) {
      Matrix curvature = Matrix::Zero();
      Vector slope = Vector::Zero();
      Vector gradient;
      for (const std::size_t i : all_) {
        const Derivatives f = loss(residual(shape, i, &gradient));
        gradient = gradient.cwiseProduct(free_);
        slope += f.slope * gradient;
        curvature += f.curvature * gradient * gradient.transpose();
      }
      Vector step = -invert(curvature, shape).first * slope;
      const double gain = -step.dot(slope);
      // Close to the minimum the cost is lost in rounding, but the steps still shrink.
      const bool close = gain < 1e-10 * value;
      result_.converged = close && (gain >= 0.9 * last_gain || gain < 1e-26 * value);
      last_gain = gain;
      double next = HUGE_VAL;
      while (step.norm() > 1e-15 && step.allFinite() &&
             !((next = cost(normalized(shape + step), loss)) < value * (close ? 1 + 1e-9 : 1))) {
        step /= 2;
      }
      if (!(step.norm() > 1e-15 && step.allFinite())) {
        result_.converged = true;
      } else {
        shape = normalized(shape + step);
        value = next;
      }
    }
    result_.objective = value;
    return shape;
  }

  /// |r| is reached through √(r² + width²), for ever smaller widths.
  Vector least_absolute(Vector shape) {
    for (int power = 0; power <= 8; ++power) {
      shape = refine(shape, rounded_absolute(deviation(shape, HUGE_VAL) / std::pow(10, power)));
    }
    result_.objective = cost(shape, [](double r) { return Derivatives{std::abs(r)}; });
    return shape;
  }

  /// Outliers or unequal covariances can make several minima, so a second start is tried for them.
  Vector lowest_minimum(const ShapeOptions& options) {
    const auto descend = [&](const Vector& start) {
      return options.loss == ShapeLoss::l1 ? least_absolute(start) : refine(start, half_square);
    };
    Vector first = descend(algebraic_start(all_));
    if (options.loss == ShapeLoss::l2 && problem_.covariances.size() == 1) return first;
    const HypersphereFit kept = result_;
    Vector second = descend(sampled_start(options.seed));
    if (result_.objective < kept.objective || std::isnan(kept.objective)) return second;
    result_ = kept;
    return first;
  }

  /// The scale comes from the points inside the cutoff alone, since outliers inflate the median of all.
  Vector redescend(Vector shape) {
    result_.cutoff = HUGE_VAL;
    for (int round = 0; round < 30; ++round) {
      const double cutoff = tukey_cutoff * deviation(shape, result_.cutoff);
      if (std::abs(cutoff - result_.cutoff) < 1e-3 * cutoff) break;
      shape = refine(shape, biweight(result_.cutoff = cutoff));
    }
    return shape;
  }

  /// A robust standard deviation of the residuals inside `cutoff`, never below their rounding. The smallest
  /// are left out, one for each parameter, since a fit can make those zero.
  double deviation(const Vector& shape, double cutoff) const {
    std::vector<double> sizes;
    std::vector<double> rounding;
    Vector gradient;
    for (const std::size_t i : all_) {
      const double size = std::abs(residual(shape, i, &gradient));
      if (size <= cutoff) sizes.push_back(size);
      rounding.push_back(problem_.rounding * std::abs(gradient[4]));
    }
    const double floor = median(std::move(rounding));
    if (sizes.size() <= problem_.parameters()) return floor;
    const double share = static_cast<double>(problem_.parameters()) / static_cast<double>(sizes.size() - 1);
    return std::max(floor, 1.4826 * quantile(std::move(sizes), (1 + share) / 2));
  }

  /// The covariance of an M-estimate is E[f′²] / E[f″]² · (JᵀJ)⁻¹; for |r| and Gaussian noise, π/2 · σ².
  void estimate_covariance(const Vector& shape, ShapeLoss loss) {
    const double cutoff = loss == ShapeLoss::robust ? result_.cutoff : HUGE_VAL;
    Matrix information = Matrix::Zero();
    Matrix layout = Matrix::Zero();  // the same unweighted, so that an exact point cannot hide the others
    Vector gradient;
    double count = 0;
    double squares = 0;
    double curvatures = 0;
    bool any_error_across = false;
    for (const std::size_t i : all_) {
      const double r = residual(shape, i, &gradient);
      if (std::abs(r) >= cutoff) continue;
      const double inside = 1 - r * r / (cutoff * cutoff);
      gradient = gradient.cwiseProduct(free_);
      information += gradient * gradient.transpose();
      layout += gradient * gradient.transpose() / gradient.squaredNorm();
      ++count;
      squares += std::pow(r * inside * inside, 2);
      curvatures += inside * (5 * inside - 4);
      const Triple normal{shape[1], shape[2], shape[3]};
      any_error_across |=
          problem_.is_round || dot(normal, times(problem_.covariance(i), normal)) > least_variance_;
    }
    result_.determined = any_error_across && invert(layout, shape).second == problem_.parameters();
    const double spare = count - static_cast<double>(problem_.parameters());
    double factor = squares / spare * std::pow(count / curvatures, 2);
    if (loss == ShapeLoss::l1) factor = std::numbers::pi / 2 * std::pow(result_.cutoff / tukey_cutoff, 2);
    if (spare <= 0) factor = std::numeric_limits<double>::quiet_NaN();
    if (loss == ShapeLoss::l2 && problem_.covariances_are_known) factor = 1;
    const Matrix covariance = factor * invert(information, shape).first;
    for (int k = 0; k < 5; ++k) Eigen::Map<Vector>(result_.covariance[k].data()) = covariance.col(k);
  }

  const ShapeProblem& problem_;
  std::vector<std::size_t> all_;
  /// 1 for the entries that this kind of shape uses.
  Vector free_;
  /// Stands in for zero, which would give an exact point an infinite weight.
  double least_variance_ = HUGE_VAL;
  HypersphereFit result_;
};

}  // namespace

double HypersphereFit::variance(const Hypersphere& gradient) const {
  double sum = 0;
  for (std::size_t k = 0; k < 5; ++k) {
    sum += gradient[k] * std::inner_product(gradient.begin(), gradient.end(), covariance[k].begin(), 0.0);
  }
  return std::abs(sum);
}

HypersphereFit fit_hypersphere(const ShapeProblem& problem, const ShapeOptions& options) {
  return Fitter(problem).fit(options);
}

}  // namespace scarp::detail
