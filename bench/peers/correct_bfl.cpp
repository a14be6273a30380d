#include "bench/kernels/correct.h"

#include "bench/peers/adapter.hpp"

#include <bfl/filter/extendedkalmanfilter.h>

#include <memory>
#include <vector>

namespace
{

using MatrixWrapper::ColumnVector;
using MatrixWrapper::Matrix;
using MatrixWrapper::SymmetricMatrix;

// BFL counts rows and columns from 1.
ColumnVector column(unsigned rows, const double *numbers)
{
    ColumnVector result(static_cast<int>(rows));
    for (unsigned row = 0; row < rows; row++) {
        result(row + 1) = numbers[row];
    }
    return result;
}

template <typename Result, unsigned rows, unsigned columns>
Result filled(Result result, const double (&numbers)[rows][columns])
{
    for (unsigned i = 0; i < rows; i++) {
        for (unsigned j = 0; j < columns; j++) {
            result(i + 1, j + 1) = numbers[i][j];
        }
    }
    return result;
}

/** Opens up the correction itself, so that BFL is not charged for evaluating a sensor model. */
struct Filter : BFL::ExtendedKalmanFilter {
    using ExtendedKalmanFilter::CalculateMeasUpdate;
    using ExtendedKalmanFilter::ExtendedKalmanFilter;
    using ExtendedKalmanFilter::PostMuSet;
    using ExtendedKalmanFilter::PostSigmaSet;
};

class BflPeer
{
  public:
    explicit BflPeer(const correct_input &input)
    {
        for (size_t i = 0; i < CORRECT_FILTERS; i++) {
            Track &track = tracks[i];
            track.state = column(3, input.priors[i].state);
            track.covariance = filled(SymmetricMatrix(3), input.priors[i].covariance.m);
            track.prior = std::make_unique<BFL::Gaussian>(track.state, track.covariance);
            track.filter = std::make_unique<Filter>(track.prior.get());
            for (const pk_ekf3_measurement &given : input.measurements[i]) {
                track.sensors.push_back({column(2, given.innovation),
                                         filled(Matrix(2, 3), given.jacobian),
                                         filled(SymmetricMatrix(2), given.noise)});
            }
        }
    }

    void run()
    {
        const ColumnVector zero(2, 0.0);
        for (Track &track : tracks) {
            track.filter->PostMuSet(track.state);
            track.filter->PostSigmaSet(track.covariance);
            for (const Sensor &sensor : track.sensors) {
                track.filter->CalculateMeasUpdate(sensor.innovation, zero, sensor.H, sensor.R);
            }
        }
    }

    void answer(double *numbers) const
    {
        for (const Track &track : tracks) {
            const ColumnVector state = track.filter->PostGet()->ExpectedValueGet();
            const SymmetricMatrix covariance = track.filter->PostGet()->CovarianceGet();
            for (unsigned i = 0; i < 3; i++) {
                numbers[i] = state(i + 1);
                for (unsigned j = 0; j < 3; j++) {
                    numbers[3 + 3 * i + j] = covariance(i + 1, j + 1);
                }
            }
            numbers += CORRECT_ANSWER;
        }
    }

  private:
    struct Sensor {
        ColumnVector innovation;
        Matrix H;
        SymmetricMatrix R;
    };

    struct Track {
        ColumnVector state;
        SymmetricMatrix covariance;
        std::unique_ptr<BFL::Gaussian> prior;
        std::unique_ptr<Filter> filter;
        std::vector<Sensor> sensors;
    };

    Track tracks[CORRECT_FILTERS];
};

} // namespace

const bench_implementation correct_bfl = peer_implementation<BflPeer, correct_input>(
    "bfl", "Orocos BFL's KalmanFilter::CalculateMeasUpdate");
