/* Calls every function of the model m with arguments and parameters of any bits, for a sanitizer to watch.
 * The self-test does that too and compares the bits, but it makes no start that settles. */
#include "m.h"
#include "m_selftest.h"

#if M_INPUTS == 0
#define U
#elif M_INPUTS == 1
#define U , x[0]
#else
#define U , x
#endif
#if M_OUTPUTS == 1
#define Y , x[2]
#define RESULT
#else
#define Y , &x[2]
#define RESULT , y
#endif

static int32_t any_bits(void)
{
    static const int32_t ends[4] = {-2147483647 - 1, -2147483647, 2147483647, 0};
    static uint32_t seed = 1u;

    seed = (seed * 1664525u) + 1013904223u;
    if ((seed >> 30u) == 0u) {
        return ends[(seed >> 28u) & 3u];
    }
    return (int32_t)((seed * 2654435761u) >> (1u + ((seed >> 20u) & 3u))) * (((seed >> 27u) & 1u) ? 1 : -1);
}

int main(void)
{
    m_state s;
    m_predictor p;
    int32_t x[4], y[4];

    for (int k = 0; k < 4000; k++) {
        for (int i = 0; i < 4; i++) {
            x[i] = any_bits();
        }
        if (k % 200 == 0) {
            (void)m_init_at(&s U Y);
            (void)m_predictor_init_at(&p U Y);
        }
        s.param_a = any_bits();
        p.param_a = any_bits();
        if (k % 20 == 10) {
            (void)m_restart_at(&s U Y);
            (void)m_predictor_restart_at(&p U Y);
        } else if (k % 7 == 0) {
            m_observe(&s U Y);
            m_predictor_observe(&p U Y);
        }
        (void)m_step(&s U RESULT);
        m_run(&s, x, y, 2u);
        (void)m_predict(&p U RESULT);
        m_predictor_update(&p U Y);
    }
    return m_selftest();
}
