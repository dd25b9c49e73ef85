// The line integrals of a force that is a formula. A program takes the time, the start of a line and the way to its
// end; that for a ForceLine takes its shift too.
#pragma once

#include "kernels/formula.hpp"
#include "kernels/metrics.hpp"

namespace skewflow::kernels {

enum LineInput { kLineStart = 1, kLineWay = 4, kLineShift = 7, kLineInputs = 10 };

// (integral / length)^2. It is infinite only if the integral is not finite.
KOKKOS_FORCEINLINE_FUNCTION double force_squared(double integral, double length_squared) {
  const double square = integral * integral / length_squared;
  return size_or_infinity((square < 1e300 ? square : 1e300) + 0 * integral);
}

// Across the faces between the cells of each patch: jump = integral + uniform . way. Gives the largest
// (integral / length)^2.
template <int D>
struct InnerJumps {
  static constexpr int kGrown = 0;
  static constexpr int kBatch = 64;
  static constexpr int kPadding = 8;  // whole vectors only, so that a value does not depend on its place in a batch

  Program programs[D];  // for each direction
  double time;
  Components<double> centres;
  Triple uniform;
  Vectors jumps;

  template <int Width>
  KOKKOS_FORCEINLINE_FUNCTION void load(FormulaRegisters<Width>& registers, int i, int slot, int stride) const {
    registers.of[0][i] = time;
    SKEWFLOW_EACH(a, 3) {
      const double start = registers.of[kLineStart + a][i] = a < D ? centres(slot - stride, a) : 0;
      registers.of[kLineWay + a][i] = a < D ? centres(slot, a) - start : 0;
    }
  }

  template <int Width>
  KOKKOS_FORCEINLINE_FUNCTION double store(const FormulaRegisters<Width>& registers, int i, double integral, int slot,
                                           int m) const {
    double jump = integral;
    double length_squared = 0;
    SKEWFLOW_EACH(a, D) {
      const double way = registers.of[kLineWay + a][i];
      jump += uniform[a] * way;
      length_squared += way * way;
    }
    jumps(slot, m) = static_cast<Real>(jump);
    return force_squared(integral, length_squared);
  }

  KOKKOS_FORCEINLINE_FUNCTION Totals<0, 1> at(const Extent& e, const Cell& c) const {
    FormulaRegisters<1> registers;
    Totals<0, 1> largest;
    for (int m = 0; m < D; ++m) {
      if (c.line[m] == e.line[m]) continue;
      load(registers, 0, c.slot, e.stride[m]);
      largest[0] = math::max(store(registers, 0, *registers.run(programs[m]), c.slot, m), largest[0]);
    }
    return largest;
  }

  static int parts(const Extent& cells) { return loop_detail::RowTile::count(cells); }
  Totals<0, 1> run(const Extent e, int part) const {
    const loop_detail::RowTile tile(e, part);
    FormulaRegisters<kBatch> registers;
    loop_detail::Lanes<Totals<0, 1>> largest(kBatch);
    for (int j = tile.first_row; j < tile.end_row; ++j) {
      for (int m = 0; m < D; ++m) {
        if ((m == 1 && j == 0) || (m == 2 && tile.k == 0)) continue;
        for (int start = m == 0 ? 1 : 0; start < e.size[0]; start += kBatch) {
          const int slot = cell_at(e, start, j, tile.k).slot;
          const int stride = e.stride[m];
          const int count = std::min(e.size[0] - start, +kBatch);
          const int padded = (count + kPadding - 1) / kPadding * kPadding;
          SKEWFLOW_SIMD
          for (int i = 0; i < count; ++i) load(registers, i, slot + i, stride);
          for (int i = count; i < padded; ++i) load(registers, i, slot, stride);
          const double* integrals = registers.run(programs[m], padded);
          SKEWFLOW_SIMD
          for (int i = 0; i < count; ++i) largest.add(i, {{store(registers, i, integrals[i], slot + i, m)}});
        }
      }
    }
    return largest.total();
  }
};

template <int D>
PendingMax integrate_inner_jumps(const Extents& cells, const InnerJumps<D>& jumps) {
  return loop_detail::sweep_boxes<Totals<0, 1>>({"force integrals", 16 * D}, cells, jumps);
}

// Its second half lies `shift` away, across a periodic side.
struct ForceLine {
  double inputs[kLineInputs - 1] = {};
  float factor = 1;
  int target = 0;
};

// results(target) = factor (integral + uniform . way), in `pieces` equal parts. Gives the largest (integral /
// length)^2.
inline PendingMax integrate_lines(const Array<ForceLine>& lines, const Program& program, double time, int pieces,
                                  Triple uniform, const Scalars& results) {
  constexpr int kWidth = kOnDevice ? 1 : 16;  // a CPU takes a whole number of vectors at a time
  const int count = static_cast<int>(lines.size());
  return reduce_items<Totals<0, 1>>(
      {"force lines", kWidth * (sizeof(ForceLine) + 8)}, (count + kWidth - 1) / kWidth, KOKKOS_LAMBDA(int batch) {
        const auto line = [&](int i) -> const ForceLine& {
          return lines(batch * kWidth + i < count ? batch * kWidth + i : count - 1);
        };
        FormulaRegisters<kWidth> registers;
        double integrals[kWidth] = {};
        for (int piece = 0; piece < pieces; ++piece) {
          for (int i = 0; i < kWidth; ++i) {
            const double* inputs = line(i).inputs;
            registers.of[0][i] = time;
            SKEWFLOW_EACH(a, 3) {
              registers.of[kLineWay + a][i] = inputs[kLineWay - 1 + a] / pieces;
              registers.of[kLineStart + a][i] = inputs[a] + piece * registers.of[kLineWay + a][i];
              registers.of[kLineShift + a][i] = inputs[kLineShift - 1 + a];
            }
          }
          const double* values = registers.run(program, kWidth);
          for (int i = 0; i < kWidth; ++i) integrals[i] += values[i];
        }
        Totals<0, 1> largest;
        for (int i = 0; i < kWidth; ++i) {
          const double* way = line(i).inputs + kLineWay - 1;
          results(line(i).target) = static_cast<Real>(
              line(i).factor * (integrals[i] + uniform[0] * way[0] + uniform[1] * way[1] + uniform[2] * way[2]));
          const double length_squared = way[0] * way[0] + way[1] * way[1] + way[2] * way[2];
          largest[0] = math::max(force_squared(integrals[i], length_squared + 1e-300), largest[0]);
        }
        return largest;
      });
}

}  // namespace skewflow::kernels
