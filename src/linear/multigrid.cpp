#include "linear/multigrid.hpp"

#include <optional>

#include "kernels/metrics.hpp"
#include "linear/gatherer.hpp"

namespace skewflow {
namespace {

constexpr std::int64_t kLargestDenseLevel = 2048;
constexpr int kCoarsestSweeps = 8;  // where there is no dense inverse

template <class Stencil>
constexpr bool kIsUnsymmetric = std::is_same_v<Stencil, kernels::UnsymmetricStencil>;

enum class Start { kZero, kGuess, kGuessWithFixedGhosts };

// The weights of a run of Jacobi sweeps. For diffusion they make the Chebyshev polynomial on the rough part of the
// spectrum, [1/3, 2]; an unsymmetric operator's spectrum is complex and gets plain damping.
template <class Stencil>
double sweep_weight(int sweep, int sweeps) {
  if (kIsUnsymmetric<Stencil>) return 0.8;
  return 6 / (7 + 5 * std::cos(M_PI * (sweep + 0.5) / sweeps));
}

template <class Visit>
void with_shape(int dimensions, int width, const Visit& visit) {
  with_dimensions(dimensions, [&](auto d) {
    if (width == 0) return visit(d, std::integral_constant<int, 0>());
    width == 1 ? visit(d, std::integral_constant<int, 1>()) : visit(d, std::integral_constant<int, 2>());
  });
}

// Whether the operator of a single patch is the same in every layer along `axis`, up to round-off.
bool repeats_along(int axis, const Layout& layout, const Conductances& conductances) {
  if (layout.patch_count() != 1 || axis >= layout.dimensions()) return false;
  bool repeats = true;
  for (int m = 0; m < layout.dimensions() && repeats; ++m) {
    layout.for_each_face(m, [&](int, const Index3& face, int slot) {
      const int first = slot - (face[axis] - layout.patches[0].cells.lo[axis]) * layout.cells[0].stride[axis];
      const auto same = [&](const std::vector<double>& v) {
        return std::abs(v[layout.at(slot, m)] - v[layout.at(first, m)]) <=
               (kIsSingle ? 1e-6 : 1e-11) * v[layout.at(first, m)];
      };
      repeats = repeats && same(conductances.face) && (conductances.dirichlet.empty() || same(conductances.dirichlet));
    });
  }
  return repeats;
}

kernels::Folding find_folding(const Layout& layout, const Conductances& conductances) {
  const Extent& e = layout.cells[0];
  const int rows = repeats_along(1, layout, conductances) ? e.stride[1] : 0;
  const int planes = repeats_along(2, layout, conductances) ? e.stride[2] : 0;
  return {rows, planes, e.line[1] * rows + e.line[2] * planes};
}

template <class Stencil>
Stencil make_stencil(const Layout& layout, const Conductances& conductances) {
  using Value = typename Stencil::Value;
  kernels::DiffusionStencil<Value> diffusion{
      new_components<Value>("conductances", layout.slots, layout.dimensions()),
      to_device<Value>("boundary_coefficients", boundary_coefficients(layout, conductances)),
      kIsUnsymmetric<Stencil> ? kernels::Folding{} : find_folding(layout, conductances)};
  upload(conductances.face, flattened(diffusion.conductances));
  if constexpr (kIsUnsymmetric<Stencil>) {
    return {diffusion, 0, new_components<Real>("coupling", layout.slots, 2 * layout.dimensions() + 1)};
  } else {
    return diffusion;
  }
}

template <class Value>
kernels::DiffusionStencil<Value>& diffusion_of(kernels::DiffusionStencil<Value>& stencil) {
  return stencil;
}
kernels::DiffusionStencil<Real>& diffusion_of(kernels::UnsymmetricStencil& stencil) { return stencil.diffusion; }

}  // namespace

template <class Stencil>
struct Multigrid<Stencil>::Level {
  Level(const Layout& layout, const Conductances& conductances, bool direct_mpi, bool is_finest)
      : halo(layout, kFaceGhosts | kMirrored | kLessGhostCopies, direct_mpi),
        cells(halo.cells()),
        stencil(make_stencil<Stencil>(layout, conductances)),
        scratch(new_array<Value>("multigrid scratch", layout.slots)),
        rhs(new_array<Value>("multigrid rhs", is_finest ? 0 : layout.slots)),
        solution(new_array<Value>("multigrid solution", is_finest ? 0 : layout.slots)) {}

  // Jacobi sweeps, back and forth between two arrays, from `start` (or from zero). An even number ends in `start`.
  void smooth(int dimensions, int sweeps, Start kind, const Array<Value>& b, const Array<Value>& start,
              const Array<Value>& other) {
    with_dimensions(dimensions, [&](auto d) {
      for (int n = 0; n < sweeps; ++n) {
        const auto weight = static_cast<Value>(sweep_weight<Stencil>(n, sweeps));
        const Array<Value>& from = n % 2 == 0 ? start : other;
        const Array<Value>& to = n % 2 == 0 ? other : start;
        if (n == 0 && kind == Start::kZero) {
          kernels::smooth_from_zero<d.value>(stencil, cells, weight, b, to);
        } else {
          if (kind != Start::kGuessWithFixedGhosts) halo.exchange(from);
          kernels::smooth<d.value>(stencil, cells, weight, b, from, to);
        }
      }
    });
  }

  Halo halo;  // what the ghost copies of smoothing and prolongation leave
  Extents cells;
  Stencil stencil;
  Array<Value> scratch, rhs, solution;
  std::vector<Array<Value>> boundary_choices{diffusion_of(stencil).boundary_coefficients};
  // The way to the next level.
  Extents restricted_cells;
  int width = 0;     // see kernels::Transfer
  Extents families;  // the items of the prolongation
  kernels::Transfer transfer;
  Array<GhostProlongation> foreign_ghosts;
  std::optional<Gatherer<Value>> gatherer;
};

template <class Stencil>
Multigrid<Stencil>::Multigrid(const Hierarchy& hierarchy, const Conductances& conductances, bool direct_mpi)
    : dimensions_(hierarchy.levels[0].dimensions()) {
  Conductances coarse;
  for (int n = 0; n < static_cast<int>(hierarchy.coarsenings.size()); ++n) {
    const Conductances& current = n == 0 ? conductances : coarse;
    const Coarsening& coarsening = hierarchy.coarsenings[n];
    Level& level = *levels_.emplace_back(std::make_unique<Level>(hierarchy.levels[n], current, direct_mpi, n == 0));
    level.restricted_cells = coarsening.restricted.cells;
    std::vector<Extent> families = level.cells.boxes();
    level.width = families.empty() ? 0 : families[0].size[0] / level.restricted_cells[0].size[0];
    for (std::size_t p = 0; p < families.size(); ++p) {
      families[p].size[0] = level.restricted_cells[p].size[0];
      if (level.width * families[p].size[0] != level.cells[p].size[0]) level.width = 0;
    }
    level.families = level.width == 2 ? Extents(std::move(families), level.cells.ghost_slots()) : level.cells;
    level.foreign_ghosts = to_device<GhostProlongation>("foreign ghosts", coarsening.foreign_ghosts);
    level.transfer = {
        to_device<int>("parent", coarsening.transfer.parent), to_device<int>("toward", coarsening.transfer.toward),
        to_device<int>("child", coarsening.transfer.child), to_device<int>("sibling", coarsening.transfer.to_sibling)};
    if (coarsening.gather) level.gatherer.emplace(*coarsening.gather, coarsening.restricted, direct_mpi);
    coarse = hierarchy.coarse_operator(n, current);
  }
  const Layout& coarsest = hierarchy.levels.back();
  levels_.push_back(std::make_unique<Level>(coarsest, coarse, direct_mpi, false));
  if (!kIsUnsymmetric<Stencil> && coarsest.topology.cell_count() <= kLargestDenseLevel)
    dense_.emplace(coarsest, coarse);
}

template <class Stencil>
Multigrid<Stencil>::~Multigrid() = default;

template <class Stencil>
const Stencil& Multigrid<Stencil>::finest() const {
  return levels_[0]->stencil;
}

template <class Stencil>
void Multigrid<Stencil>::add_boundary_choice(const Hierarchy& hierarchy, Conductances conductances) {
  for (int n = 0; n < static_cast<int>(levels_.size()); ++n) {
    if (n > 0) conductances = hierarchy.coarse_operator(n - 1, conductances);
    levels_[n]->boundary_choices.push_back(
        to_device<Value>("boundary_coefficients", boundary_coefficients(hierarchy.levels[n], conductances)));
  }
}

template <class Stencil>
void Multigrid<Stencil>::use_boundary_choice(int number) {
  for (const auto& level : levels_)
    diffusion_of(level->stencil).boundary_coefficients = level->boundary_choices[number];
}

template <class Stencil>
void Multigrid<Stencil>::cycle(int level, const Array<Value>& b, const Array<Value>& x) {
  if (level + 1 == static_cast<int>(levels_.size())) return solve_coarsest(b, x);
  Level& fine = *levels_[level];
  Level& coarse = *levels_[level + 1];

  // Smoothing only after the coarse correction costs a Poisson solve the fewest passes; an unsymmetric one needs both.
  constexpr int kSweeps = kIsUnsymmetric<Stencil> ? 2 : 3;
  const Array<Value>& guess = kSweeps % 2 == 0 ? x : fine.scratch;
  const Array<Value>& other = kSweeps % 2 == 0 ? fine.scratch : x;
  if constexpr (kIsUnsymmetric<Stencil>) {
    fine.smooth(dimensions_, kSweeps, Start::kZero, b, guess, other);
    fine.halo.exchange(guess);
    with_dimensions(dimensions_,
                    [&](auto d) { kernels::residual<d.value>(fine.stencil, fine.cells, b, guess, other); });
  }
  restrict_to(level, kIsUnsymmetric<Stencil> ? other : b, coarse.rhs);

  cycle(level + 1, coarse.rhs, coarse.solution);

  if (fine.gatherer) fine.gatherer->hand_back(coarse.solution);
  const Array<Value>& correction = fine.gatherer ? fine.gatherer->part : coarse.solution;
  with_shape(dimensions_, fine.width, [&](auto d, auto width) {
    const Value kept = kIsUnsymmetric<Stencil> ? 1 : 0;
    kernels::prolong<d.value, width.value>(fine.transfer, fine.families, correction, kept, guess);
  });
  // Under a Krylov method each rank smooths alone, with the ghosts that the prolongation gives. That takes one exchange
  // a level in place of four. The unsymmetric cycle is the whole solve, and so stays exact.
  if (!kIsUnsymmetric<Stencil>) kernels::prolong_to_ghosts(fine.foreign_ghosts, correction, guess, other);
  fine.smooth(dimensions_, kSweeps, kIsUnsymmetric<Stencil> ? Start::kGuess : Start::kGuessWithFixedGhosts, b, guess,
              other);
  if (level > 0) fine.halo.exchange(x);
}

template <class Stencil>
void Multigrid<Stencil>::restrict_to(int level, const Array<Value>& fine, const Array<Value>& coarse, int side) {
  Level& from = *levels_[level];
  const Array<Value>& target = from.gatherer ? from.gatherer->part : coarse;
  with_shape(dimensions_, from.width == 2 && (side == 0 || side == 1) ? 0 : from.width, [&](auto d, auto width) {
    kernels::restrict_sum<d.value, width.value>(from.transfer, from.restricted_cells, fine, target, side);
  });
  if (from.gatherer) from.gatherer->collect(coarse);
}

template <class Stencil>
void Multigrid<Stencil>::solve_coarsest(const Array<Value>& b, const Array<Value>& x) {
  if (dense_) return dense_->solve(b, x);
  Level& coarsest = *levels_.back();
  coarsest.smooth(dimensions_, kCoarsestSweeps, Start::kZero, b, x, coarsest.scratch);
  coarsest.halo.exchange(x);
}

template <class Stencil>
void Multigrid<Stencil>::update_coupling([[maybe_unused]] double scale) {
  if constexpr (kIsUnsymmetric<Stencil>) {
    for (int level = 0; level < static_cast<int>(levels_.size()); ++level) {
      Stencil& stencil = levels_[level]->stencil;
      stencil.scale = scale;
      for (int n = 0; level > 0 && n <= 2 * dimensions_; ++n) {
        restrict_to(level - 1, component(levels_[level - 1]->stencil.coupling, n), component(stencil.coupling, n),
                    n < 2 * dimensions_ ? n : -1);
      }
    }
  }
}

template class Multigrid<kernels::DiffusionStencil<float>>;
template class Multigrid<kernels::DiffusionStencil<double>>;
template class Multigrid<kernels::UnsymmetricStencil>;

}  // namespace skewflow
