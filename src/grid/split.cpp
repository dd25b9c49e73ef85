// The split of blocks into patches for the ranks.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <optional>
#include <utility>

#include "base/errors.hpp"
#include "grid/topology.hpp"

namespace skewflow {
namespace {

using Pieces = std::vector<Patch>;

constexpr int kThinnest = 2;
constexpr double kNever = std::numeric_limits<double>::infinity();
// What a ghost cell costs, in cells. Those along i are scattered in memory, and shorten the vector loops.
constexpr Vec3 kGhostCost{2.0, 1.1, 1.0};
// Cuts that do not line up give patches more neighbours.
constexpr double kStaggeredCost = 1.1;
// The excess load that is worth sparing a block a cut.
constexpr double kToleratedExcess = 1.03;

int most_parts(const Box& box, int axis) { return std::max(1, box.size(axis) / kThinnest); }
int divide_up(std::int64_t a, std::int64_t b) { return static_cast<int>((a + b - 1) / b); }

double capacity(const Pieces& pieces) {
  double sum = 0;
  for (const Patch& piece : pieces) {
    sum += static_cast<double>(most_parts(piece.cells, 0)) * most_parts(piece.cells, 1) * most_parts(piece.cells, 2);
  }
  return sum;
}

double cell_count(const Pieces& pieces) {
  double sum = 0;
  for (const Patch& piece : pieces) sum += static_cast<double>(piece.cells.count());
  return sum;
}

// A box is cut into `slabs` along k, each slab into `rows` along j, and each row along i among its ranks.
struct Lattice {
  int slabs = 1;
  int rows = 1;
};

// Of the costliest patch.
double lattice_cost(const Box& box, int ranks, Lattice lattice) {
  double worst = 0;
  for (const int in_slab : {ranks / lattice.slabs, divide_up(ranks, lattice.slabs)}) {
    const int rows = std::min(lattice.rows, in_slab);
    for (const int in_row : {in_slab / rows, divide_up(in_slab, rows)}) {
      if (in_row > most_parts(box, 0)) return kNever;
      const Index3 parts{in_row, rows, lattice.slabs};
      const Index3 size{divide_up(box.size(0), in_row), divide_up(std::int64_t{box.size(1)} * in_row, in_slab),
                        divide_up(std::int64_t{box.size(2)} * in_slab, ranks)};
      double per_cell = 1;
      for (int axis = 0; axis < 3; ++axis) per_cell += parts[axis] > 1 ? 2 * kGhostCost[axis] / size[axis] : 0;
      worst = std::max(worst, per_cell * size[0] * size[1] * size[2]);
    }
  }
  return ranks % (std::int64_t{lattice.slabs} * lattice.rows) == 0 ? worst : kStaggeredCost * worst;
}

Lattice best_lattice(const Box& box, int ranks) {
  Lattice best;
  double least = kNever;
  for (int slabs = std::min(ranks, most_parts(box, 2)); slabs >= 1; --slabs) {
    for (int rows = std::min(divide_up(ranks, slabs), most_parts(box, 1)); rows >= 1; --rows) {
      const double cost = lattice_cost(box, ranks, {slabs, rows});
      if (cost < least) {
        least = cost;
        best = {slabs, rows};
      }
    }
  }
  return best;
}

// Cuts along `axis` and the lower ones, for the ranks from piece.rank on.
void cut_lattice(const Patch& piece, int ranks, Lattice lattice, int axis, Pieces& patches) {
  if (axis < 0) {
    patches.push_back(piece);
    return;
  }
  const int parts = std::min(ranks, Index3{ranks, lattice.rows, lattice.slabs}[axis]);
  Patch part = piece;
  for (int n = 1; n <= parts; ++n) {
    const std::int64_t ranks_so_far = std::int64_t{ranks} * n / parts;
    const int fair =
        piece.cells.lo[axis] + static_cast<int>((piece.cells.size(axis) * ranks_so_far + ranks / 2) / ranks);
    part.cells.hi[axis] =
        std::min(std::max(fair, part.cells.lo[axis] + kThinnest), piece.cells.hi[axis] - kThinnest * (parts - n));
    const int next_rank = piece.rank + static_cast<int>(ranks_so_far);
    cut_lattice(part, next_rank - part.rank, lattice, axis - 1, patches);
    part.cells.lo[axis] = part.cells.hi[axis];
    part.rank = next_rank;
  }
}

// Several pieces and their ranks, in two groups.
struct Halves {
  Pieces first;
  Pieces second;
  int first_ranks = 0;
  double excess = kNever;  // the larger load per rank, over the mean
};

Halves share_ranks(Pieces first, Pieces second, int ranks) {
  const double fewest = std::max(1.0, ranks - capacity(second));
  const double most = std::min(ranks - 1.0, capacity(first));
  if (fewest > most) return {};
  const double share = cell_count(first) / (cell_count(first) + cell_count(second));
  const double given = std::clamp(std::round(share * ranks), fewest, most);
  const double excess = ranks * std::max(share / given, (1 - share) / (ranks - given));
  return {std::move(first), std::move(second), static_cast<int>(given), excess};
}

Halves between_pieces(const Pieces& pieces, int ranks) {
  Halves best;
  const auto unevenness = [&](const Halves& halves) {
    return std::make_pair(std::max(halves.excess, 1.005), std::abs(2.0 * halves.first_ranks - ranks));
  };
  for (auto middle = pieces.begin() + 1; middle != pieces.end(); ++middle) {
    Halves halves = share_ranks({pieces.begin(), middle}, {middle, pieces.end()}, ranks);
    if (unevenness(halves) < unevenness(best)) best = std::move(halves);
  }
  return best;
}

// Cuts the piece in which the share of half the ranks ends.
Halves through_piece(const Pieces& pieces, int ranks) {
  const int half = ranks / 2;
  const double total = cell_count(pieces);
  double wanted = total * half / ranks;
  auto cut = pieces.begin();
  for (; cut + 1 != pieces.end() && wanted > cell_count({*cut}); ++cut) wanted -= cell_count({*cut});
  Halves best;
  double least = kNever;
  for (int axis = 2; axis >= 0; --axis) {
    const int size = cut->cells.size(axis);
    if (size < 2 * kThinnest) continue;
    const double plane = cell_count({*cut}) / size;
    const int at =
        cut->cells.lo[axis] + std::clamp(static_cast<int>(std::lround(wanted / plane)), kThinnest, size - kThinnest);
    Pieces first(pieces.begin(), cut + 1);
    Pieces second(cut, pieces.end());
    first.back().cells.hi[axis] = at;
    second.front().cells.lo[axis] = at;
    Halves halves = share_ranks(std::move(first), std::move(second), ranks);
    const double cost = halves.excess + 2 * kGhostCost[axis] * plane / total;
    if (cost < least) {
      least = cost;
      best = std::move(halves);
    }
  }
  return best;
}

void distribute(Pieces pieces, int first_rank, int ranks, Pieces& patches) {
  for (Patch& piece : pieces) piece.rank = first_rank;
  if (ranks == 1) {
    patches.insert(patches.end(), pieces.begin(), pieces.end());
  } else if (pieces.size() == 1) {
    cut_lattice(pieces[0], ranks, best_lattice(pieces[0].cells, ranks), 2, patches);
  } else {
    Halves halves = between_pieces(pieces, ranks);
    Halves with_cut = through_piece(pieces, ranks);
    if (halves.excess > kToleratedExcess * with_cut.excess) halves = std::move(with_cut);
    distribute(halves.first, first_rank, halves.first_ranks, patches);
    distribute(halves.second, first_rank + halves.first_ranks, ranks - halves.first_ranks, patches);
  }
}

}  // namespace

std::vector<Patch> split_blocks(const std::vector<Index3>& blocks, int ranks, const std::string& place) {
  Pieces pieces;
  for (const Index3& cells : blocks) pieces.push_back({static_cast<int>(pieces.size()), {{}, cells}, 0});
  if (ranks > capacity(pieces)) {
    throw InputError(fmt::format(
        "{}: too many ranks: {:.0f} cells cannot be split among {} ranks, as each needs {} cells along every direction "
        "that is cut. Use at most {:.0f}, or a finer grid.",
        place, cell_count(pieces), ranks, kThinnest, capacity(pieces)));
  }
  Pieces patches;
  distribute(pieces, 0, ranks, patches);
  return patches;
}

}  // namespace skewflow
