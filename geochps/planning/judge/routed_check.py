"""What the routed days say of the estimate of the tours."""

from typing import NamedTuple

from geochps.planning.judge.assessment import Assessment
from geochps.planning.study.street_graph import DISTANCE

# The estimate is known to be about this good. Anything beyond is worth a warning.
_MOST_ERROR_IN_DISTANCE = 0.2
_MOST_ERROR_IN_SAVING = 0.05


class RoutedCheck(NamedTuple):
    """Distances are over all the delivery days. What needs today's sites is None without them.

    Attributes:
        share_saved: of today's distance, on the same days. `share_saved_error` is two standard
            errors of it, and `share_saved_estimate` what the estimate says.
        disagreement: how the days differ from the estimate, if by more than they may.
    """

    days: int
    stops_a_day: int
    distance_by_day: list[float]
    distance_by_day_before: list[float] | None
    share_saved: float | None
    share_saved_error: float | None
    share_saved_estimate: float | None
    within_noise: bool | None
    agrees: bool
    disagreement: str | None


def check_estimate(today: Assessment, plan: Assessment) -> RoutedCheck:
    assert plan.days
    assert plan.driving
    after, estimated = plan.days.distance_m, float(plan.driving.metres.sum())
    findings = []
    if abs(estimated - after.mean()) > _MOST_ERROR_IN_DISTANCE * after.mean():
        side = "more" if after.mean() > estimated else "less"
        findings.append(f"the plan drives {abs(after.mean() / (estimated or 1) - 1):.0%} {side}")
    before, share, error, expected, is_noise = None, None, None, None, None
    if today.days and today.driving and (routed := float(today.days.distance_m.mean())):
        saved, before = today.days.saving_by(plan.days, DISTANCE), today.days.distance_m.tolist()
        share, error = saved.mean / routed, 2 * saved.standard_error / routed
        expected = 1 - estimated / (float(today.driving.metres.sum()) or 1)
        is_noise = saved.is_within_noise
        if abs(share - expected) > _MOST_ERROR_IN_SAVING + error:
            findings.append(f"they save {share:.1%} of the distance, and it saves {expected:.1%}")
        findings += _on_money(today, plan)
    days = len(after), plan.days.stops_a_day, after.tolist(), before
    disagreement = "; ".join(findings) or None
    return RoutedCheck(*days, share, error, expected, is_noise, not findings, disagreement)


def _on_money(today: Assessment, plan: Assessment) -> list[str]:
    """Whether the change pays is the decision, so any clear difference in that counts."""
    if not (today.money and plan.money and today.days and plan.days):
        return []
    rate, measure = plan.question.price
    estimated, driving = (
        today.money.total - plan.money.total,
        today.days.saving_by(plan.days, measure),
    )
    routed = estimated - (today.money.trips - plan.money.trips) + rate * driving.mean
    if routed * estimated >= 0 or abs(routed) <= 2 * rate * driving.standard_error:
        return []
    return [f"on those days the plan {'pays' if routed > 0 else 'does not pay'} for itself"]
