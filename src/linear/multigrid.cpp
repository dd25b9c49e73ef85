#include "linear/multigrid.hpp"

#include <KokkosBlas2_gemv.hpp>
#include <optional>

#include "kernels/copy.hpp"
#include "kernels/metrics.hpp"

namespace skewflow {
namespace {

constexpr std::int64_t kLargestDenseLevel = 2048;
constexpr int kCoarsestSweeps = 4;  // pairs, where there is no dense inverse

template <class Stencil>
constexpr bool kIsTransport = std::is_same_v<Stencil, kernels::TransportStencil>;

// Two Jacobi sweeps. For diffusion their weights make the Chebyshev polynomial on the rough part of the spectrum,
// [1/3, 2]; convection's spectrum is complex and gets plain damping.
template <class Stencil>
constexpr std::array<typename Stencil::Real, 2> kSweepWeights =
    kIsTransport<Stencil> ? std::array<typename Stencil::Real, 2>{0.7F, 0.9F}
                          : std::array<typename Stencil::Real, 2>{0.57F, 1.73F};

template <class Stencil>
Stencil make_stencil(const Layout& layout, const Conductances& conductances) {
  using Real = typename Stencil::Real;
  const kernels::DiffusionStencil<Real> diffusion{
      new_components<Real>("conductances", layout.slots, layout.dimensions()),
      to_device<Real>("sinks", sinks(layout, conductances))};
  upload(conductances.face, flattened(diffusion.conductances));
  if constexpr (kIsTransport<Stencil>) {
    return {diffusion, 0, new_components<double>("convective coupling", layout.slots, 2 * layout.dimensions() + 1)};
  } else {
    return diffusion;
  }
}

// Copies a split level to every rank, and back.
template <class Real>
class Gatherer {
 public:
  Gatherer(const GatherPlan& plan, const Layout& split, const Layout& whole)
      : part("gathered part", split.slots),
        ranks_(split.ranks),
        own_(to_device<int>("gather own", plan.own)),
        own_copy_(to_device<int>("gather own copy", plan.own_copy)),
        ghost_(to_device<int>("gather ghosts", plan.ghost)),
        ghost_copy_(to_device<int>("gather ghost copy", plan.ghost_copy)),
        buffer_("gather buffer", whole.slots),
        staged_(whole.slots) {}

  void collect(const Array<Real>& whole) {
    Kokkos::deep_copy(buffer_, 0.0);
    kernels::copy_indexed("gather", static_cast<int>(own_.size()), 1, part.data(), {own_}, buffer_.data(), {own_copy_});
    Kokkos::deep_copy(host_view(staged_.data(), staged_.size()), buffer_);
    ranks_.sum(staged_.data(), staged_.size());
    Kokkos::deep_copy(buffer_, host_view(staged_.data(), staged_.size()));
    kernels::convert(buffer_, whole);
  }

  void hand_back(const Array<Real>& whole) {
    kernels::copy_indexed("scatter", static_cast<int>(own_.size()), 1, whole.data(), {own_copy_}, part.data(), {own_});
    kernels::copy_indexed("scatter", static_cast<int>(ghost_.size()), 1, whole.data(), {ghost_copy_}, part.data(),
                          {ghost_});
  }

  Array<Real> part;  // this rank's share

 private:
  Communicator ranks_;
  Array<int> own_, own_copy_, ghost_, ghost_copy_;
  Scalars buffer_;
  std::vector<double> staged_;
};

}  // namespace

template <class Stencil>
struct Multigrid<Stencil>::Level {
  Level(const Layout& layout, const Conductances& conductances, bool direct_mpi, bool is_finest)
      : cells(layout.cells),
        halo(layout, kFaceGhosts | kMirrored, direct_mpi),
        stencil(make_stencil<Stencil>(layout, conductances)),
        scratch(new_array<Real>("multigrid scratch", layout.slots)),
        rhs(new_array<Real>("multigrid rhs", is_finest ? 0 : layout.slots)),
        solution(new_array<Real>("multigrid solution", is_finest ? 0 : layout.slots)) {}

  // result = x + weight D^-1 (b - A x)
  void sweep(int dimensions, int number, const Array<Real>& b, const Array<Real>& x, const Array<Real>& result) {
    halo.exchange(x);
    with_dimensions(dimensions, [&](auto d) {
      kernels::smooth<d.value>(stencil, cells, kSweepWeights<Stencil>[number], b, x, result);
    });
  }

  void presmooth(int dimensions, const Array<Real>& b, const Array<Real>& x) {
    with_dimensions(dimensions, [&](auto d) {
      kernels::smooth_from_zero<d.value>(stencil, cells, kSweepWeights<Stencil>[0], b, scratch);
    });
    sweep(dimensions, 1, b, scratch, x);
  }

  void postsmooth(int dimensions, const Array<Real>& b, const Array<Real>& x) {
    sweep(dimensions, 1, b, x, scratch);
    sweep(dimensions, 0, b, scratch, x);
  }

  Extents cells;
  Halo halo;
  Stencil stencil;
  Array<Real> scratch, rhs, solution;
  // The way to the next level.
  Extents restricted_cells;
  kernels::Transfer transfer;
  std::optional<Gatherer<Real>> gatherer;
};

template <class Stencil>
Multigrid<Stencil>::Multigrid(const Hierarchy& hierarchy, const Conductances& conductances, bool direct_mpi)
    : dimensions_(hierarchy.levels[0].dimensions()) {
  Conductances coarse;
  for (int n = 0; n < static_cast<int>(hierarchy.descents.size()); ++n) {
    const Conductances& current = n == 0 ? conductances : coarse;
    const Descent& descent = hierarchy.descents[n];
    Level& level = *levels_.emplace_back(std::make_unique<Level>(hierarchy.levels[n], current, direct_mpi, n == 0));
    level.restricted_cells = descent.restricted.cells;
    level.transfer = {
        to_device<int>("parent", descent.transfer.parent), to_device<int>("toward", descent.transfer.toward),
        to_device<int>("child", descent.transfer.child), to_device<int>("sibling", descent.transfer.to_sibling)};
    if (descent.gather) level.gatherer.emplace(*descent.gather, descent.restricted, hierarchy.levels[n + 1]);
    coarse = hierarchy.descend(n, current);
  }
  const Layout& coarsest = hierarchy.levels.back();
  levels_.push_back(std::make_unique<Level>(coarsest, coarse, direct_mpi, false));
  if (kIsTransport<Stencil> || coarsest.topology.cell_count() > kLargestDenseLevel) return;

  std::vector<int> slots;
  coarsest.for_each_cell([&](int, const Index3&, int slot) { slots.push_back(slot); });
  coarsest_slots_ = to_device<int>("coarsest slots", slots);
  inverse_ = new_components<Real>("coarsest inverse", slots.size(), slots.size());
  upload(dense_inverse(coarsest, coarse), flattened(inverse_));
  dense_rhs_ = new_array<Real>("coarsest rhs", slots.size());
  dense_solution_ = new_array<Real>("coarsest solution", slots.size());
}

template <class Stencil>
Multigrid<Stencil>::~Multigrid() = default;

template <class Stencil>
const Stencil& Multigrid<Stencil>::finest() const {
  return levels_[0]->stencil;
}

template <class Stencil>
void Multigrid<Stencil>::cycle(int level, const Array<Real>& b, const Array<Real>& x) {
  if (level + 1 == static_cast<int>(levels_.size())) return solve_coarsest(b, x);
  Level& fine = *levels_[level];
  Level& coarse = *levels_[level + 1];

  fine.presmooth(dimensions_, b, x);
  fine.halo.exchange(x);
  with_dimensions(dimensions_,
                  [&](auto d) { kernels::residual<d.value>(fine.stencil, fine.cells, b, x, fine.scratch); });
  restrict_to(level, fine.scratch, coarse.rhs);

  cycle(level + 1, coarse.rhs, coarse.solution);

  coarse.halo.exchange(coarse.solution);
  if (fine.gatherer) fine.gatherer->hand_back(coarse.solution);
  const Array<Real>& correction = fine.gatherer ? fine.gatherer->part : coarse.solution;
  with_dimensions(dimensions_,
                  [&](auto d) { kernels::prolong_add<d.value>(fine.transfer, fine.cells, correction, x); });
  fine.postsmooth(dimensions_, b, x);
}

template <class Stencil>
void Multigrid<Stencil>::restrict_to(int level, const Array<Real>& fine, const Array<Real>& coarse, int side) {
  Level& from = *levels_[level];
  const Array<Real>& target = from.gatherer ? from.gatherer->part : coarse;
  with_dimensions(dimensions_, [&](auto d) {
    kernels::restrict_sum<d.value>(from.transfer, from.restricted_cells, fine, target, side);
  });
  if (from.gatherer) from.gatherer->collect(coarse);
}

template <class Stencil>
void Multigrid<Stencil>::solve_coarsest(const Array<Real>& b, const Array<Real>& x) {
  const int size = static_cast<int>(coarsest_slots_.size());
  if (size == 0) {
    levels_.back()->presmooth(dimensions_, b, x);
    for (int n = 1; n < kCoarsestSweeps; ++n) levels_.back()->postsmooth(dimensions_, b, x);
    return;
  }
  kernels::copy_indexed("to dense", size, 1, b.data(), {coarsest_slots_}, dense_rhs_.data(), {});
  bytes_moved += static_cast<double>(inverse_.size() * sizeof(Real));
  KokkosBlas::gemv("N", Real(1), inverse_, dense_rhs_, Real(0), dense_solution_);
  kernels::copy_indexed("from dense", size, 1, dense_solution_.data(), {}, x.data(), {coarsest_slots_});
}

template <class Stencil>
void Multigrid<Stencil>::update_convection([[maybe_unused]] double diffusivity) {
  if constexpr (kIsTransport<Stencil>) {
    for (int level = 0; level < static_cast<int>(levels_.size()); ++level) {
      Stencil& stencil = levels_[level]->stencil;
      stencil.diffusivity = diffusivity;
      for (int n = 0; level > 0 && n <= 2 * dimensions_; ++n) {
        restrict_to(level - 1, component(levels_[level - 1]->stencil.convection, n), component(stencil.convection, n),
                    n < 2 * dimensions_ ? n : -1);
      }
    }
  }
}

template class Multigrid<kernels::DiffusionStencil<float>>;
template class Multigrid<kernels::DiffusionStencil<double>>;
template class Multigrid<kernels::TransportStencil>;

}  // namespace skewflow
