#include "harness/peer.hpp"

#include "harness/settings.hpp"

#include <algorithm>

namespace cinch::bench {

std::vector<const Peer *> &Peer::all() {
  static std::vector<const Peer *> peers;
  return peers;
}

std::vector<Contender> withPeers(std::vector<Contender> ours, const std::function<Job(const Peer &)> &operation) {
  for (const Peer *peer : Peer::all()) {
    if (std::ranges::count(settings.peers, peer->name) == 0) continue;
    if (Job job = operation(*peer)) ours.push_back({peer->name, job, ours.back().unsorted, ours.back().problem});
  }
  return ours;
}

} // namespace cinch::bench
