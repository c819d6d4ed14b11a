using Conformance.Apps.Text;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Calibrating;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Ftp.World;

namespace Conformance.Harness.Ftp.Diagnosing;

/// <summary>Finds out why a violation shows on the usual route and not on the other, and names the least that it takes.</summary>
internal sealed class RouteShrinker(FtpServerState server, Func<Route, Task<Sighting>> attempt)
{
    private const int MaxCommandsNamed = 6;

    /// <param name="usual">An attempt on the usual route, which failed twice.</param>
    /// <param name="other">An attempt on the other route, which ran to its end.</param>
    public async Task<Observation> ExplainAsync(Sighting usual, Sighting other)
    {
        var stop = usual.Stop!;
        if (usual.Evidence?.Defect is not null)
            return usual.Observation;
        var sharing = usual.SharingSteps.ToList();
        var isolated = server.Calibration.OtherDataCommand is null ? other : await attempt(new Route { SharingSteps = [] });
        if (isolated.Shows(stop))
        {
            var command = server.Knowledge.DataCommand;
            var clause = $"This happens with {command}, and not with {server.Calibration.OtherDataCommand}";
            return usual.Observation.SetUpFailure is null
                ? Name(usual, clause, new Defect(DefectKind.DataCommand, command))
                : other.Observation;
        }

        var least = usual;
        // Each attempt at a hang costs a timeout, and the whole history will do for it.
        foreach (var step in usual.Evidence?.Seen.IsHang == true ? [] : usual.SharingSteps)
        {
            var fewer = sharing.Where(kept => kept != step).ToList();
            if (fewer.Count == 0 || await attempt(new Route { SharingSteps = fewer }) is not { } shrunk || !shrunk.Shows(stop))
                continue;
            sharing = fewer;
            least = shrunk;
        }

        if (SharedSession(least) is not [var opener, _, ..] commands)
            return usual.Observation;
        var list = string.Join(", then ", commands.TakeLast(MaxCommandsNamed).Select(request => request.Command));
        var count = commands.Count > MaxCommandsNamed ? $"{commands.Count} commands that end in " : "";
        var history = $"This happens only if one session sends {count}{list}";
        var defect = new Defect(DefectKind.SessionHistory, opener.Verb);
        if (least.Observation.SetUpFailure is not { } failure)
            return Name(least, history, defect);
        // The scenario itself holds. What broke is a command that it only needed, so the finding goes to a rule.
        if (failure.Symptom is Evidence { Seen.Code: 421 or 425 })
            return other.Observation;
        var violation = Annotate(failure, history, defect) with { Rule = ReplyRules.SessionHistory, Stopped = true };
        return least.Observation with { SetUpFailure = null, Violations = [violation] };
    }

    /// <summary>The commands that bear on files in the session that has most of them.</summary>
    private static List<Request> SharedSession(Sighting sighting) =>
        sighting
            .Evidence?.History.Where(request => request.Purpose != Purpose.Routine && !Verbs.SetsUpData(request.Verb))
            .Where(request => request.Verb is not ("TYPE" or "QUIT"))
            .GroupBy(request => request.Session)
            .MaxBy(session => session.Count())
            ?.ToList()
        ?? [];

    private static Violation Annotate(Violation violation, string clause, Defect defect) =>
        violation with
        {
            Message = $"{violation.Message}. {WireText.Printable(clause)}",
            Symptom = violation.Symptom is Evidence evidence ? evidence with { Defect = defect } : violation.Symptom,
        };

    private static Observation Name(Sighting sighting, string clause, Defect defect) =>
        sighting.Observation with
        {
            Violations =
            [
                .. sighting.Observation.Violations.Select(violation => violation.Stopped ? Annotate(violation, clause, defect) : violation),
            ],
        };
}
