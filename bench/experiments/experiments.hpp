// The experiments, by the names that bench/driver/experiments.py gives them.
#pragma once

#include <functional>
#include <map>
#include <string>

namespace cinch::bench {

using Experiments = std::map<std::string, std::function<void()>>;

Experiments productExperiments();
Experiments sumExperiments();
Experiments mttkrpExperiments();
Experiments denseExperiments();
Experiments planExperiments();
Experiments sizeExperiments();

} // namespace cinch::bench
