// O((NM + Q) log NM) with heavy constants: everything is in std::set and std::map, and the streams
// are left as they are. The time limit is set so that this passes with room to spare.
#include <algorithm>
#include <iostream>
#include <map>
#include <set>
#include <vector>

// Times are less X times the position. Who leaves after a key arrives no sooner than its value.
using Delays = std::map<long long, long long>;

static long long arrival(const Delays &delays, long long time) {
    auto behind = delays.lower_bound(time);
    return behind == delays.begin() ? time : std::max(time, std::prev(behind)->second);
}

int main() {
    long long L, X;
    int N, M, Q;
    std::cin >> L >> N >> X >> M >> Q;
    std::vector<long long> T(N), W(N), S(M);
    for (auto *values : {&T, &W, &S})
        for (long long &value : *values) std::cin >> value;

    std::set<std::pair<long long, long long>> slowest_first;
    for (int i = 0; i < N; i++)
        if (W[i] > X) slowest_first.emplace(X - W[i], T[i]);
    std::vector<Delays> legs(M - 1);
    for (auto [gain, time] : slowest_first)
        for (int j = 0; j + 1 < M; j++) {
            long long end = std::max(time - gain * (S[j + 1] - S[j]), arrival(legs[j], time));
            legs[j].emplace(time, end);
            time = end;
        }

    Delays road;
    for (int j = M - 2; j >= 0; j--)
        for (auto [start, end] : legs[j]) {
            long long last = arrival(road, end);
            auto covered = road.lower_bound(start);
            while (covered != road.end() && covered->second <= last) covered = road.erase(covered);
            road.emplace(start, last);
        }

    for (long long Y; Q-- && std::cin >> Y;) std::cout << arrival(road, Y) + X * L << '\n';
}
