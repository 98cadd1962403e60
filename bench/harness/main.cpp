// Runs one experiment and prints a line of JSON for each case. bench/driver starts it, with the request as its
// argument.
#include "experiments/experiments.hpp"
#include "harness/peer.hpp"
#include "harness/settings.hpp"

#include <nlohmann/json.hpp>

#include <iostream>

namespace cinch::bench {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Settings, files, generated, scale, quick, workLimit, seconds, cases, peers, kernels)

namespace {

void listPeers() {
  nlohmann::json versions = nlohmann::json::object();
  for (const Peer *peer : Peer::all()) versions[peer->name] = peer->version;
  std::cout << versions << '\n';
}

void run(const std::string &name) {
  for (const Experiments &group : {productExperiments(), sumExperiments(), mttkrpExperiments(), denseExperiments(),
                                   planExperiments(), sizeExperiments()})
    if (const auto found = group.find(name); found != group.end()) return found->second();
  throw std::runtime_error("no experiment is called " + name);
}

} // namespace
} // namespace cinch::bench

int main(int argc, char **argv) {
  using namespace cinch::bench;
  try {
    if (argc == 2 && argv[1] == std::string("peers")) {
      listPeers();
    } else if (argc == 3) {
      settings = nlohmann::json::parse(argv[2]).get<Settings>();
      run(argv[1]);
    } else {
      throw std::runtime_error("use scripts/bench to start this program");
    }
  } catch (const std::exception &error) {
    std::cerr << "error: " << error.what() << '\n';
    return 1;
  }
}
