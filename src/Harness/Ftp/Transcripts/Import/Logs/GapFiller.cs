using Conformance.Harness.Ftp.Probe;

namespace Conformance.Harness.Ftp.Transcripts.Import.Logs;

/// <summary>Makes up what a session needs in order to be played and its log does not show, and warns about each gap.</summary>
internal sealed class GapFiller(LogFormat format, Guesses guesses)
{
    public void Fill(LoggedSession session)
    {
        CompleteLogin(session);
        var hasDataPort = false;
        foreach (var logged in session.Turns.Skip(1))
        {
            var turn = logged.Turn;
            if (Transcript.SetsUpTls(turn.Verb))
            {
                if (turn is { Verb: "AUTH", Final.Code: 234 })
                    guesses.Add(logged.Line, "the session used TLS; mock declines it, and replay uses it only if its URL says so");
                continue;
            }

            CompleteReplies(logged);
            if (Transcript.IsTransfer(turn.Verb) && turn.Replies.Exists(reply => !reply.IsRefusal))
            {
                guesses.Add(logged.Line, "the data of this transfer is not taken from the log, so any data is accepted");
                if (!hasDataPort)
                    guesses.Add(logged.Line, "the log shows no PASV or PORT for this transfer; replay and mock supply one");
            }

            hasDataPort = Transcript.SetsUpData(turn.Verb) || (hasDataPort && !Transcript.IsTransfer(turn.Verb));
        }
    }

    private void CompleteLogin(LoggedSession session)
    {
        var turns = session.Turns;
        var first = turns.FindIndex(logged => logged.Turn.Verb is "USER" or "PASS");
        if (first < 0 && session.HasCommands)
            guesses.Add(turns[1].Line, "the log shows no login before this command; replay and mock supply one");
        else if (session.HasCommands && turns[0].Turn.Final is null)
            guesses.Add(turns[1].Line, "the log shows no greeting before this command, so any is accepted");
        if (first < 0)
            return;
        if (turns[first].Turn.Verb == "PASS")
            Insert(turns, first, "USER user");
        var next = turns.ElementAtOrDefault(first + 1)?.Turn;
        if (turns[first].Turn.Final?.Code == 331 && next is { Verb: not ("PASS" or "USER" or "QUIT" or "ACCT"), Final.IsRefusal: false })
            Insert(turns, first + 1, $"PASS {Masks.Hidden}");
    }

    private void Insert(List<LoggedTurn> turns, int index, string text)
    {
        var command = SentCommand.Parse(text);
        var logged = new LoggedTurn(turns[index].Line, new RecordedTurn(command));
        guesses.Add(logged.Line, $"the log shows no {command.Verb} before this command, so one is added");
        AddReply(logged, UsualReplies.To(command.Verb));
        turns.Insert(index, logged);
    }

    private void CompleteReplies(LoggedTurn logged)
    {
        var turn = logged.Turn;
        var usual = UsualReplies.To(turn.Verb);
        var isMadeUp = turn.Final is null || format.ShowsOnlyCodes;
        if (turn.Final is null)
        {
            GuessFinalReply(logged, usual);
        }
        else if (format.ShowsOnlyCodes && turn.Replies is [var only] && only.Code == UsualReplies.CodeOf(usual))
        {
            guesses.Add(logged.Line, "the log has only the codes of the replies; the texts that a client needs are made up");
            turn.Replies[0] = only with { Lines = [usual] };
        }

        if (isMadeUp && Transcript.IsTransfer(turn.Verb) && turn.Replies is [{ IsSuccess: true }])
        {
            turn.Replies.Insert(0, new FtpReply(150, ["150"]) { Command = turn.Command! });
            logged.ReplyLines.Insert(0, logged.Line);
        }
    }

    private void GuessFinalReply(LoggedTurn logged, string usual)
    {
        var turn = logged.Turn;
        if (logged.Succeeded is { } succeeded)
        {
            guesses.Add(logged.Line, "the log says only whether this command worked, so its reply is made up");
            turn.OtherCodes = succeeded ? "2xx|3xx" : "4xx|5xx";
            var refusal = turn.Verb is "USER" or "PASS" ? "530" : "550";
            AddReply(logged, succeeded ? usual : refusal);
            return;
        }

        guesses.Add(logged.Line, "the log shows no final reply to this command; replay accepts any, and mock sends the usual one");
        turn.OtherCodes = "xxx";
        // A turn without a reply is written as "xxx", for which a mock sends 200.
        if (usual != "200")
            AddReply(logged, usual);
    }

    private static void AddReply(LoggedTurn logged, string text)
    {
        logged.Turn.Replies.Add(new FtpReply(UsualReplies.CodeOf(text), [text]) { Command = logged.Turn.Command! });
        logged.ReplyLines.Add(logged.Line);
    }
}
