using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Calibrating;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Ftp.World;

namespace Conformance.Harness.Ftp.Diagnosing;

/// <summary>Works out, for the violations of one attempt, what is behind each and what harm it did.</summary>
internal sealed class Diagnosis(FtpWorld world)
{
    private readonly IReadOnlyList<Request> _history = world.Context.History.Requests;

    private Calibration Calibration => world.Calibration;

    private ServerKnowledge Knowledge => world.Context.Knowledge;

    private IEnumerable<Request> Subject => _history.Where(request => request.Purpose == Purpose.Subject);

    /// <summary>The same observation, in which every violation of the scenario's own has <see cref="Evidence"/> and an effect.</summary>
    public Observation Of(Observation observation)
    {
        var violations = observation.Violations.Select(violation => violation.Rule is null ? Of(violation) : violation).ToList();
        var diagnosed = observation with
        {
            Violations = violations,
            SetUpFailure = observation.SetUpFailure is { } failure ? Of(failure) : null,
        };
        diagnosed = WithConsequence(diagnosed);
        return diagnosed with
        {
            MissingAbility = diagnosed.MissingAbility ?? MissingAbility(diagnosed.SetUpFailure ?? diagnosed.StoppedBy),
        };
    }

    private static string? MissingAbility(Violation? violation) =>
        (violation?.Symptom as Evidence)?.Defect switch
        {
            { Kind: DefectKind.Command, Verb: "STOR" } => Abilities.Upload,
            { Kind: DefectKind.Command, Verb: "RETR" } => Abilities.Download,
            _ => null,
        };

    /// <summary>
    /// Joins a command that should have been refused with what the files then showed. That is the second route to a security hole or to
    /// lost data: a server that says yes and changes nothing has only given a wrong answer.
    /// </summary>
    private static Observation WithConsequence(Observation observation)
    {
        var acceptance = observation.Violations.FirstOrDefault(violation =>
            violation is { Stopped: false, Symptom: Evidence { Seen.Trouble: Trouble.Acceptance } }
        );
        if (acceptance is null)
            return observation;
        var joined = acceptance with { Stopped = true };
        var verb = Verbs.Standard(((Evidence)acceptance.Symptom!).Seen.Verb);
        if (observation.StoppedBy is { } consequence)
        {
            var effect = consequence.Effect == Effect.WrongData ? Effect.WrongData : acceptance.Effect;
            joined = joined with { Message = $"{acceptance.Message}. Afterwards {consequence.Message}", Effect = effect };
        }
        else if (observation.IsConclusive && verb is "DELE" or "MKD" or "RMD" or "STOR")
        {
            joined = joined with { Message = $"{acceptance.Message}. The files were unchanged afterwards", Effect = Effect.NothingLost };
        }

        var others = observation.Violations.Where(violation => violation != acceptance && !violation.Stopped);
        return observation with { Violations = [joined, .. others], SetUpFailure = null, Skipped = null, MissingAbility = null };
    }

    private Violation Of(Violation violation)
    {
        var seen = violation.Symptom as FtpSymptom ?? new FtpSymptom(Trouble.Other);
        var request = seen.IsAftermath ? null : RequestBehind(seen);
        var culprit = request?.Kind;
        // A server that hangs up after a refusal has done so before the next command, which is innocent.
        if (seen.Trouble == Trouble.HangUp && Before(request) is { WasRefused: true } refused)
        {
            culprit = refused.Kind with { Circumstances = refused.Kind.Circumstances | Circumstances.RefusedFirst };
            seen = seen with { Verb = refused.Verb };
            var earlier = world.Context.Conversation.Clean($"{refused.Command}");
            violation = violation with { Message = $"after it had refused {earlier}, {violation.Message}" };
        }

        var evidence = new Evidence(seen, _history)
        {
            Culprit = culprit,
            Answers = culprit is null ? new() : Knowledge.AnswersTo(culprit),
            Defect = DefectBehind(seen, request),
        };
        var givenTrouble = violation.Stopped && evidence.Defect?.Kind != DefectKind.Command ? world.GivenFileTrouble : null;
        if (givenTrouble is not null)
        {
            violation = violation with
            {
                Message = $"{violation.Message}. A file that the scenario starts from does not survive its upload",
            };
        }
        return violation with
        {
            Symptom = givenTrouble is null ? evidence : evidence with { Seen = givenTrouble, Culprit = null },
            RestsOnSetUp = givenTrouble is not null,
            Effect = EffectOf(evidence),
            IsLenient = violation.IsLenient || MayBeForbidden(seen) || MayBeUnreachable(seen),
            Expected = violation.Step is { } step ? world.Context.Conversation.Clean(world.Placeholders.Describe(step)) : null,
        };
    }

    private Request? RequestBehind(FtpSymptom seen)
    {
        var candidates = _history.Where(request => request.Verb == seen.Verb).ToList();
        var unanswered = candidates.Find(request => request.Code is null);
        return seen.Code == 0 ? unanswered ?? candidates.LastOrDefault() : candidates.FindLast(request => request.Code == seen.Code);
    }

    private Request? Before(Request? request) =>
        _history.TakeWhile(earlier => earlier != request).LastOrDefault(earlier => earlier.Session == request?.Session);

    /// <summary>An administrator may forbid a command on files altogether, and a reply does not tell that from a fault.</summary>
    private bool MayBeForbidden(FtpSymptom seen) =>
        seen.Trouble == Trouble.Refusal
        && (Verbs.TakesPath(seen.Verb) || Verbs.SetsUpData(seen.Verb) || seen.Verb == "STOU")
        && FtpReply.MayBePolicy(seen.Verb, seen.Code)
        && (!Knowledge.AcceptedVerbs.Contains(seen.Verb) || (Verbs.IsUpload(seen.Verb) && Calibration.IsBroken("STOR")));

    /// <summary>Behind NAT or a firewall, as in a container or an emulator, a correct server cannot connect to us.</summary>
    private bool MayBeUnreachable(FtpSymptom seen)
    {
        if (seen is not { Trouble: Trouble.Refusal, Code: 425 or 426 })
            return false;
        var setUp = _history.LastOrDefault(request => Verbs.SetsUpData(request.Verb));
        return setUp is { Verb: "PORT" or "EPRT" } && (seen.Code == 425 || setUp.Code == 425);
    }

    private Effect EffectOf(Evidence evidence)
    {
        var seen = evidence.Seen;
        var isText = Subject.Any(request => request.Kind.Circumstances.HasFlag(Circumstances.TextType));
        return seen.Trouble switch
        {
            _ when seen.IsHang => Effect.Hang,
            Trouble.Other => Effect.Unknown,
            Trouble.LostFile => Effect.WrongData,
            Trouble.WrongData when seen.Damage is Damage.LineEnds or Damage.None && isText => Effect.NothingLost,
            // Data in another representation than was asked for is wrong, but the file is as it was.
            Trouble.WrongData when evidence.Defect?.Kind == DefectKind.AnyParameter => Effect.NothingLost,
            Trouble.WrongData => seen.Damage == Damage.None ? Effect.Unknown : Effect.WrongData,
            // A command that says yes to anything has not thereby given access to anything.
            Trouble.Acceptance when evidence.Defect is not null => Effect.NothingLost,
            // To report an upload as complete that was not is how data gets lost.
            Trouble.Acceptance when Verbs.IsUpload(seen.Verb) && Subject.Last().Kind.Circumstances == Circumstances.None => Effect.Unknown,
            Trouble.Acceptance or Trouble.WrongEntry => Effect.Permitted,
            Trouble.WrongListing or Trouble.WrongText or Trouble.WrongCode when evidence.Defect is null => Effect.Permitted,
            _ => Effect.NothingLost,
        };
    }

    /// <summary>The defect, among those that experiments have shown, that this attempt ran into.</summary>
    private Defect? DefectBehind(FtpSymptom seen, Request? request)
    {
        var verb = Verbs.Standard(seen.Verb);
        if (seen.Trouble == Trouble.HangUp && Calibration.HangsUpAfterRefusals && Before(request) is { WasRefused: true })
            return new Defect(DefectKind.HangsUpAfterRefusals);
        var isAboutFiles = seen.IsAftermath || Verbs.IsTransfer(verb) || seen.Trouble == Trouble.WrongText;
        if (isAboutFiles && SecondTransferDefect() is { } second)
            return second;
        if (seen.Trouble is Trouble.MissingCommand or Trouble.WrongCode)
            return null;
        if (BrokenCommandBehind(seen, verb) is { } broken)
            return new Defect(DefectKind.Command, broken);
        if (world.PlainTransferDamage != Damage.None)
            return new Defect(DefectKind.Corruption) { Damage = world.PlainTransferDamage };
        if (Subject.Any(IsUnknownParameter) && (isAboutFiles || (request is not null && IsUnknownParameter(request))))
            return new Defect(DefectKind.AnyParameter);
        if (seen.Damage == Damage.LineEnds && Subject.Any(sent => sent.Kind.Circumstances.HasFlag(Circumstances.TextType)))
            return Calibration.Defects.FirstOrDefault(defect => defect.Kind == DefectKind.KeepsLineEnds);
        var isAboutData = !seen.IsAftermath && (Verbs.IsTransfer(verb) || Verbs.SetsUpData(verb) || verb.Length == 0);
        var dataCommand = new Defect(DefectKind.DataCommand, _history.LastOrDefault(sent => Verbs.SetsUpData(sent.Verb))?.Verb ?? "");
        return isAboutData && Calibration.Defects.Contains(dataCommand) ? dataCommand : null;
    }

    private string? BrokenCommandBehind(FtpSymptom seen, string verb)
    {
        // Where no plain upload works, it is the upload that went wrong, at whichever of its commands.
        if (Calibration.UploadFailure?.Symptom == seen || (Calibration.IsBroken("STOR") && Verbs.IsUpload(verb) && !seen.IsAftermath))
            return "STOR";
        if (Calibration.DownloadFailure?.Symptom == seen)
            return "RETR";
        if (Calibration.IsBroken(verb))
            return verb;
        // STAT is LIST on the control connection, and MLST is MLSD for one name.
        var twin = verb == "STAT" ? "LIST" : "MLSD";
        if (seen.Trouble == Trouble.WrongListing && verb is "STAT" or "MLST" && Calibration.IsBroken(twin))
            return twin;
        if (Calibration.IsBroken("CWD") && Subject.Any(request => Verbs.ChangesDirectory(request.Verb)) && !seen.IsHang)
            return "CWD";
        var restsOnSize = seen.Trouble == Trouble.WrongLength && Subject.Any(request => request.Verb == "SIZE");
        return restsOnSize && Calibration.IsBroken("SIZE") ? "SIZE" : null;
    }

    private bool IsUnknownParameter(Request request) =>
        request.WasAccepted
        && Calibration.AcceptsAnyParameter.Contains(request.Verb)
        && $"{request.Verb} {request.Kind.Parameter}" is not ("TYPE A" or "TYPE I" or "TYPE A N" or "MODE S" or "STRU F");

    private Defect? SecondTransferDefect()
    {
        static string Direction(Request request) => Verbs.IsUpload(request.Verb) ? "STOR" : "RETR";
        foreach (var session in _history.Where(request => Verbs.IsTransfer(request.Verb)).GroupBy(request => request.Session))
        {
            var directions = session.Select(Direction).ToList();
            var ranIntoIt = Calibration.Defects.Any(defect =>
                defect.Kind == DefectKind.SecondTransfer
                && directions.IndexOf(defect.Earlier) is >= 0 and var first
                && directions.LastIndexOf(defect.Verb) > first
            );
            // Whichever pairs of transfers it breaks, something that the first leaves behind is to blame.
            if (ranIntoIt)
                return new Defect(DefectKind.SecondTransfer);
        }

        return null;
    }
}
