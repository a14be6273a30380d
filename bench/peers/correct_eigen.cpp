#include "bench/kernels/correct.h"

#include "bench/peers/adapter.hpp"

#include <Eigen/Dense>

namespace
{

template <int rows, int columns>
using RowMajor = Eigen::Matrix<double, rows, columns, Eigen::RowMajor>;

struct Filter {
    Eigen::Vector3d x;
    Eigen::Matrix3d P;
};

struct Sensor {
    Eigen::Vector2d innovation;
    Eigen::Matrix<double, 2, 3> H;
    Eigen::Matrix2d R;
};

void correct(Filter &filter, const Sensor &sensor)
{
    const Eigen::Matrix<double, 3, 2> C = filter.P * sensor.H.transpose();
    const Eigen::Matrix2d S = sensor.H * C + sensor.R;
    const Eigen::Matrix<double, 3, 2> K = C * S.inverse();
    filter.x.noalias() += K * sensor.innovation;
    filter.P.noalias() -= K * C.transpose();
}

class EigenPeer
{
  public:
    explicit EigenPeer(const correct_input &input)
    {
        for (size_t i = 0; i < CORRECT_FILTERS; i++) {
            const pk_ekf3 &prior = input.priors[i];
            priors[i] = {Eigen::Vector3d(prior.state), RowMajor<3, 3>(prior.covariance.m[0])};
            for (size_t j = 0; j < CORRECT_SENSORS; j++) {
                const pk_ekf3_measurement &given = input.measurements[i][j];
                sensors[i][j] = {Eigen::Vector2d(given.innovation),
                                 RowMajor<2, 3>(given.jacobian[0]), RowMajor<2, 2>(given.noise[0])};
            }
        }
    }

    void run()
    {
        for (size_t i = 0; i < CORRECT_FILTERS; i++) {
            filters[i] = priors[i];
            for (const Sensor &sensor : sensors[i]) {
                correct(filters[i], sensor);
            }
        }
    }

    void answer(double *numbers) const
    {
        for (const Filter &filter : filters) {
            Eigen::Vector3d::Map(numbers) = filter.x;
            RowMajor<3, 3>::Map(numbers + 3) = filter.P;
            numbers += CORRECT_ANSWER;
        }
    }

  private:
    Filter priors[CORRECT_FILTERS];
    Filter filters[CORRECT_FILTERS];
    Sensor sensors[CORRECT_FILTERS][CORRECT_SENSORS];
};

} // namespace

const bench_implementation correct_eigen = peer_implementation<EigenPeer, correct_input>(
    "eigen", "Eigen with fixed sizes, inlined, -O3 -march=native; no NIS and no checks");
