// A p-center heuristic: vertex substitution from random starts, on a TSPLIB file of points.
// Usage: vs FILE P SEED SECONDS. It prints each better radius with its centers, counted from 1.
#include <chrono>
#include <cmath>
#include <cstdio>
#include <fstream>
#include <random>
#include <string>
#include <vector>

int main(int argc, char** argv) {
    if (argc != 5) return std::fprintf(stderr, "usage: vs FILE P SEED SECONDS\n"), 2;
    const auto start = std::chrono::steady_clock::now();
    const std::chrono::duration<double> allowed(std::stod(argv[4]));
    std::ifstream file(argv[1]);
    std::string word;
    while (file >> word && word != "NODE_COORD_SECTION") {}
    std::vector<double> x, y;
    for (double id, a, b; file >> id >> a >> b;) x.push_back(a), y.push_back(b);
    const int n = x.size(), p = std::stoi(argv[2]);
    if (n == 0) return std::fprintf(stderr, "no points in %s\n", argv[1]), 1;
    auto squared = [&](int i, int j) {
        return (x[i] - x[j]) * (x[i] - x[j]) + (y[i] - y[j]) * (y[i] - y[j]);
    };

    std::mt19937 random(std::stoul(argv[3]));
    std::vector<int> centers(p), nearest(n);
    std::vector<double> first(n), second(n), loss(p);
    double best = INFINITY;
    for (long step = 0; std::chrono::steady_clock::now() - start < allowed; ++step) {
        if (step % (50 * p) == 0)
            for (int& center : centers) center = random() % n;
        int worst = 0;
        for (int i = 0; i < n; ++i) {
            first[i] = second[i] = INFINITY;
            for (int k = 0; k < p; ++k) {
                const double d = squared(i, centers[k]);
                if (d < first[i]) second[i] = first[i], first[i] = d, nearest[i] = k;
                else if (d < second[i]) second[i] = d;
            }
            if (first[i] > first[worst]) worst = i;
        }
        if (first[worst] < best) {
            best = first[worst];
            std::printf("radius %.2f after %ld swaps\n", std::sqrt(best), step);
            for (int center : centers) std::printf("%d ", center + 1);
            std::printf("\n");
        }
        if (best == 0) break;
        // Open a site nearer to the worst-served point, and close the center that is least missed.
        int site;
        do site = random() % n; while (squared(worst, site) >= first[worst]);
        loss.assign(p, 0);
        for (int i = 0; i < n; ++i)
            loss[nearest[i]] = std::fmax(loss[nearest[i]], std::fmin(second[i], squared(i, site)));
        int closed = 0;
        for (int k = 1; k < p; ++k)
            if (loss[k] < loss[closed]) closed = k;
        centers[closed] = site;
    }
}
