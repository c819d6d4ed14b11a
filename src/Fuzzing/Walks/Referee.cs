using Conformance.Harness.Ftp.Probe;

namespace Conformance.Fuzzing.Walks;

/// <summary>Holds each reply against what the model expects, and writes the right answer in the transcript.</summary>
internal sealed class Referee(ServerModel model, Experience experience, WalkTranscript transcript)
{
    /// <summary>Returns whether the command succeeded.</summary>
    /// <param name="line">The command as the transcript has it.</param>
    /// <param name="reply">The final reply.</param>
    /// <param name="expectation">What the model allows.</param>
    /// <param name="data">The data lines that a transfer has if it succeeds.</param>
    /// <exception cref="Disagreement">The model does not allow the reply.</exception>
    public bool Judge(string line, FtpReply reply, Expectation expectation, IEnumerable<string>? data = null)
    {
        var verb = SentCommand.Parse(line).Verb;
        // In the transcript, PORT and EPRT have patterns in place of their address.
        var answered = $"\"{(verb is "PORT" or "EPRT" ? verb : line)}\" was answered \"{reply.Lines[0]}\"";
        var mayRefuseAnything = verb != "RNTO" && model.Renaming is { LetsOthersPass: false };
        AgeRenaming(reply);
        if (!reply.IsRefusal && expectation.IsRefusal)
        {
            transcript.AddRefusal(line);
            var sign = new Sign(Problem.WrongSuccess, verb) { Obstacle = expectation.Obstacle };
            throw new Disagreement(sign, $"{answered}, although {expectation.Reason}");
        }

        if (!reply.IsRefusal)
        {
            transcript.AddSuccess(line, reply, data);
            if (expectation.Occasion is not null)
                experience.NoteSuccess(expectation.Occasion);
            return true;
        }

        if (expectation.Occasion is { } occasion && !mayRefuseAnything)
        {
            experience.NoteRefusal(occasion);
            if (IsPermanent(reply) && Objection(verb, occasion, answered) is { } objection)
            {
                transcript.AddSuccess(line, reply, data);
                throw objection;
            }
        }

        transcript.AddRefusal(line);
        return false;
    }

    /// <summary>A 4xx may pass, and so may a full disk (552). A 532 asks for an account.</summary>
    private static bool IsPermanent(FtpReply reply) => reply.Code is >= 500 and not (532 or 552);

    /// <summary>Any server may refuse by policy, so a refusal is wrong only if this server has shown that it has no such policy.</summary>
    private Disagreement? Objection(string verb, Occasion occasion, string answered)
    {
        var sign = new Sign(Problem.WrongRefusal, verb);
        if (experience.HasSucceeded(occasion))
            return new Disagreement(sign, $"{answered}, although it has succeeded in the same circumstances");
        if (experience.RequirementFor(occasion) is { } requirement)
            return new Disagreement(sign with { Requirement = requirement }, $"{answered}, although {requirement.Reason}");
        return null;
    }

    private void AgeRenaming(FtpReply reply)
    {
        if (model.Renaming is not { } renaming)
            return;
        model.Renaming = renaming with
        {
            IsStale = true,
            IsDoubtful = renaming.IsDoubtful || reply.Command.Verb is "RNFR" or "CWD" or "CDUP" or "REIN",
            LetsOthersPass = renaming.LetsOthersPass || !reply.IsRefusal,
        };
    }
}
