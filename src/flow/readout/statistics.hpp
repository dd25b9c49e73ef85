// Time averages on the device.
#pragma once

#include "flow/flow.hpp"

namespace skewflow {

// Of the pressure, each field, and each field's products with itself and with the velocity.
class RunningMeans {
 public:
  explicit RunningMeans(const Flow& flow);

  // Adds the part of the last step that lies in the averaging window.
  void add_step();

  void save_or_load(Archive& archive);
  // After a restart, which may have moved the window. Throws InputError if the stored means cannot serve.
  void resume(bool case_has_changed, std::vector<Warning>& warnings);

  std::vector<std::string> names() const;       // none before the window opens
  Scalars find(const std::string& name) const;  // empty if there is none

 private:
  const Flow& flow_;
  double start_;
  std::vector<Vectors> means_;                            // for each field
  std::vector<std::pair<std::string, Scalars>> columns_;  // of those
  double duration_ = 0;
};

}  // namespace skewflow
