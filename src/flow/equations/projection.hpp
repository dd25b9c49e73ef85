// Step 4: solves for the pressure correction and applies it.
#pragma once

#include <memory>
#include <optional>

#include "flow/boundaries/boundaries.hpp"

namespace skewflow {

class DarcyCorrection;

// What a projection corrects: u -= G phi and P += pressure_scale phi. Their ghosts are left stale, unless it
// `fills_joins`.
struct Corrected {
  Vectors flux;
  Vectors velocity;
  Scalars pressure;
  double pressure_scale = 0;
  Scalars source = {};  // the divergence to reach, if it is not zero
  bool fills_joins = false;
  std::optional<StiffViscosity> stiff = {};  // see kernels::correct_viscous_pressure()
  DarcyCorrection* drag = nullptr;
  Components<float> stabiliser_weights = {};  // with `stiff`: see kernels::correct_rough_pressure()
};

// A solve ends when the divergence has shrunk by `reduction`, or after any progress once its root mean square is
// below `negligible_flux`.
struct Tolerance {
  double reduction = 0;
  double negligible_flux = 0;
  bool cross_terms = true;  // without them, the 7-point equation is solved
  int turn = 0;             // solves of the same turn take about as many iterations
};

// Implemented in single and in double precision. The fields are always double: each outer iteration forms its
// residual from them, so the solver's precision limits one iteration's gain, not the result.
class Projection {
 public:
  struct Result {
    int iterations = 0;     // 0: the divergence was round-off already
    double divergence = 0;  // its norm before the solve
    double remainder = 0;   // and after
    PendingChange change;   // of the velocity, on this rank
  };

  static std::unique_ptr<Projection> make(const Mesh& mesh, Boundaries& boundaries, PressureSolver method,
                                          bool single_precision);
  virtual ~Projection() = default;

  // Shrinks D F, with the compact 19-point operator. Corrects the flux too.
  virtual Result project_faces(const Corrected& fields, const Tolerance& tolerance) = 0;

  // The same for D A u, with the wide operator D A G. The flux must be A u, and is left as it is.
  virtual Result project_cells(const Corrected& fields, const Tolerance& tolerance) = 0;
  virtual void free_wide_operator() = 0;

  // After a projection: see the kernel of this name.
  virtual void correct_steady_pressure(const Vectors& flux, const Scalars& stabiliser_time, double dt, double viscosity,
                                       const Scalars& pressure) = 0;
};

}  // namespace skewflow
