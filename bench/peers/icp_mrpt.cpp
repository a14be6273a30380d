#include "bench/kernels/icp.h"

#include "bench/peers/adapter.hpp"

#include <mrpt/maps/CSimplePointsMap.h>
#include <mrpt/poses/CPosePDFGaussian.h>
#include <mrpt/slam/CICP.h>

namespace
{

class MrptClassic
{
  public:
    explicit MrptClassic(const icp_input &given) : input(given)
    {
        icp.options.ICP_algorithm = mrpt::slam::icpClassic;

        // Suits these guesses: it is both faster and more accurate than the default of 0.75 m.
        icp.options.thresholdDist = 0.3;
    }

    void run()
    {
        for (size_t i = 0; i < ICP_PAIRS; i++) {
            const icp_pair &pair = input.pairs[i];
            fill(fixed, pair.fixed);
            fill(moving, pair.moving);
            const mrpt::poses::CPose2D guess(pair.guess.x, pair.guess.y, pair.guess.heading);
            const auto pose =
                icp.AlignPDF(&fixed, &moving, mrpt::poses::CPosePDFGaussian(guess))->getMeanVal();
            found[i] = {pose.x(), pose.y(), pose.phi()};
        }
    }

    void answer(double *numbers) const
    {
        for (const pk_pose2 &pose : found) {
            *numbers++ = pose.x;
            *numbers++ = pose.y;
            *numbers++ = pose.heading;
        }
    }

  private:
    void fill(mrpt::maps::CSimplePointsMap &map, const pk_scan &scan)
    {
        const size_t count = pk_scan_points(&scan, pk_scan_mount{}, points);
        map.resize(count);
        for (size_t k = 0; k < count; k++) {
            map.setPointFast(k, static_cast<float>(points[k].x), static_cast<float>(points[k].y),
                             0);
        }
        map.mark_as_modified();
    }

    const icp_input &input;
    mrpt::slam::CICP icp;
    mrpt::maps::CSimplePointsMap fixed, moving;
    pk_vec2 points[ICP_MOST_BEAMS] = {};
    pk_pose2 found[ICP_PAIRS] = {};
};

} // namespace

const bench_implementation icp_mrpt = peer_implementation<MrptClassic, icp_input>(
    "mrpt", "mrpt::slam::CICP, classic, pairing every fifth point within 0.3 m");
