#pragma once

#include <concepts>
#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "scarp/framework/objective.hpp"
#include "scarp/operators/detail/aligned_vector.hpp"
#include "scarp/operators/detail/strip_operator.hpp"

namespace scarp::detail {

/// Some groups of one term, while they are in cache.
template <class T>
struct BasicPiece {
  std::size_t term;
  /// Unique over all terms, and below Sweep::pieces(): a place for results that are added up in order later.
  std::size_t index;
  /// Where the piece starts in an array that holds a number for each of the term's rows, piece after piece.
  std::size_t first;
  BasicGroups<T> r;
  std::span<const T> weights;
  /// Working space: r.count · (r.components + 1) numbers.
  T* spare;

  std::size_t size() const { return r.count * r.components; }
};

/// An operator's strips, cut into pieces that fit the fastest cache. A piece of the full size starts on a
/// cache line in any array that is in the order of the pieces, since all of those come before the others.
class Pieces {
 public:
  static constexpr std::size_t full = 1024;

  struct Cut {
    Place place;
    std::size_t count = 0;
    /// Its number, and how many groups come before it, in the order of the pieces.
    std::size_t index = 0;
    std::size_t before = 0;
  };

  /// Without strips, the operator is a single piece.
  Pieces(const LinearOperator& op, const StripOperator* strips);

  std::size_t size() const { return cuts_.size(); }
  std::span<const Cut> all() const { return cuts_; }
  std::span<const Cut> of_strip(std::size_t j) const {
    return j + 1 < starts_.size() ? all().subspan(starts_[j], starts_[j + 1] - starts_[j]) : all().first(0);
  }

 private:
  std::vector<Cut> cuts_;
  std::vector<std::size_t> starts_{0};
};

enum class Offsets { subtracted, ignored };

/// Whether a sweep takes the term strip by strip, which one in single precision must.
bool runs_in_strips(const Term& term);

/// One fused pass over an objective: r = K u − offset, then whatever a solver does with r, then out += Kᵀ r.
/// Stencils and sampling go strip by strip on all threads, in pieces that fit the fastest cache; any other
/// operator is a single piece.
template <class T>
class BasicSweep {
 public:
  using Piece = BasicPiece<T>;

  /// The objective must outlive it.
  explicit BasicSweep(const Objective& objective);

  std::size_t pieces() const { return pieces_; }

  /// Sets out = Σ Kᵀ r, with r as `visit` leaves it. With an empty `out`, only visits.
  void run(std::span<const T> u, Offsets offsets, std::span<T> out,
           const std::function<void(const Piece&)>& visit) const;

  /// The same, with visit's results added up in a fixed order.
  double sum(std::span<const T> u, Offsets offsets, std::span<T> out,
             const std::function<double(const Piece&)>& visit) const;

  /// A term's numbers, from the order of its pieces to that of its rows.
  std::vector<double> in_row_order(std::size_t term, std::vector<double> values) const;

  /// The objective at u.
  double value(std::span<const T> u) const requires std::same_as<T, double>;

 private:
  struct Part {
    const LinearOperator* op;
    const StripOperator* strips;
    Pieces pieces;
    std::size_t first_piece;
    /// Both in the order of the pieces.
    std::vector<T> offset;
    std::vector<T> weights;
  };

  Piece make_piece(std::size_t term, const Pieces::Cut& cut, AlignedVector<T>& buffer) const;
  void subtract_offset(const Piece& piece) const;

  const Objective& objective_;
  std::vector<Part> parts_;
  AlignedVector<T> ones_;
  /// Holds an operator's output when that is a single piece.
  mutable AlignedVector<T> whole_;
  std::size_t pieces_ = 0;
  std::size_t strips_ = 0;
  std::size_t reach_ = 0;
  std::size_t strip_entries_ = 0;
};

using Piece = BasicPiece<double>;
using Sweep = BasicSweep<double>;

}  // namespace scarp::detail
