// skewflow init NAME
#pragma once

#include <string>

namespace skewflow {

// Writes a commented case to NAME.yaml, or to NAME if that ends in .yaml or .yml. Throws InputError if the file exists,
// and WriteError if it cannot be written.
void init_command(const std::string& name);

}  // namespace skewflow
