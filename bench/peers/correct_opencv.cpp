#include "bench/kernels/correct.h"

#include "bench/peers/adapter.hpp"

#include <opencv2/video/tracking.hpp>

#include <algorithm>

namespace
{

cv::Mat matrix(int rows, int columns, const double *numbers)
{
    return cv::Mat(rows, columns, CV_64F, const_cast<double *>(numbers)).clone();
}

class OpenCvPeer
{
  public:
    explicit OpenCvPeer(const correct_input &input)
    {
        for (size_t i = 0; i < CORRECT_FILTERS; i++) {
            Track &track = tracks[i];
            track.filter.init(3, 2, 0, CV_64F);
            track.state = matrix(3, 1, input.priors[i].state);
            track.covariance = matrix(3, 3, input.priors[i].covariance.m[0]);
            for (size_t j = 0; j < CORRECT_SENSORS; j++) {
                const pk_ekf3_measurement &given = input.measurements[i][j];
                track.sensors[j] = {matrix(2, 1, input.readings[i][j]),
                                    matrix(2, 3, given.jacobian[0]), matrix(2, 2, given.noise[0])};
            }
        }
    }

    void run()
    {
        for (Track &track : tracks) {
            cv::KalmanFilter &filter = track.filter;
            track.state.copyTo(filter.statePost);
            track.covariance.copyTo(filter.errorCovPost);

            // Swapping and assigning move the matrices' headers, and copy no numbers.
            for (const Sensor &sensor : track.sensors) {
                cv::swap(filter.statePre, filter.statePost);
                cv::swap(filter.errorCovPre, filter.errorCovPost);
                filter.measurementMatrix = sensor.H;
                filter.measurementNoiseCov = sensor.R;
                filter.correct(sensor.reading);
            }
        }
    }

    void answer(double *numbers) const
    {
        for (const Track &track : tracks) {
            numbers = std::copy_n(track.filter.statePost.ptr<double>(), 3, numbers);
            numbers = std::copy_n(track.filter.errorCovPost.ptr<double>(), 9, numbers);
        }
    }

  private:
    struct Sensor {
        cv::Mat reading, H, R;
    };

    struct Track {
        cv::KalmanFilter filter;
        cv::Mat state, covariance;
        Sensor sensors[CORRECT_SENSORS];
    };

    Track tracks[CORRECT_FILTERS];
};

} // namespace

const bench_implementation correct_opencv = peer_implementation<OpenCvPeer, correct_input>(
    "opencv", "cv::KalmanFilter::correct, which also predicts the reading as H x");
