using Conformance.Harness.Ftp.Probe;

namespace Conformance.Harness.Ftp.Transcripts.Import.Logs;

/// <summary>
/// Gives each reply to its command, and each command to its connection. Unlike a capture, a log may lack either half of a pair, and
/// may mix connections without naming them. So the order alone does not decide: the code must also suit the command.
/// </summary>
internal sealed class ReplyPairer(List<Utterance> said, LogFormat format, Guesses guesses)
{
    // No client has more commands or connections under way than this, and the limit keeps each step short.
    private const int Horizon = 64;

    private readonly List<LoggedSession> _sessions = [];

    /// <summary>The connections that may still send. The one that was answered last is at the end.</summary>
    private readonly List<LoggedSession> _open = [];
    private readonly List<(LoggedSession Session, LoggedTurn Logged)> _waiting = [];
    private int _index;

    private Utterance Now => said[_index];

    private LoggedSession Current => _open[^1];

    public List<LoggedSession> Pair()
    {
        for (_index = 0; _index < said.Count; _index++)
        {
            if (_open.Count == 0 || Now.Role == Role.Connect)
                Connect(overlaps: false);
            if (Now.IsCommand)
                Send(Now.Text);
            else if (Now.Role == Role.Reply)
                Hear();
            else if (Now.Role is Role.Success or Role.Failure)
                Current.Turns[^1].Succeeded ??= Now.Role == Role.Success;
        }

        return _sessions;
    }

    private void Connect(bool overlaps)
    {
        if (overlaps)
        {
            guesses.Add(Now.Line, "connections overlap and the log does not name them; their lines are sorted by what fits");
        }
        else
        {
            _open.Clear();
            _waiting.Clear();
        }

        if (_open.Count == Horizon)
            _open.RemoveAt(0);
        _sessions.Add(new LoggedSession(Now.Line));
        _open.Add(_sessions[^1]);
    }

    private void Send(string text)
    {
        var verb = SentCommand.Parse(text).Verb;
        if (_open.TrueForAll(session => session.Last.Verb == "QUIT"))
            Connect(overlaps: false);
        var session = SenderOf(verb);
        var running = _waiting.FindLast(waiting => waiting.Session == session && waiting.Logged.Turn.Replies.Count > 0).Logged;
        running?.Turn.IsAbandoned |= verb == "ABOR";
        if (_waiting.Count == Horizon)
            _waiting.RemoveAt(0);
        _waiting.Add((session, session.Add(Now.Line, text)));
    }

    /// <summary>A client sends when it has had an answer, so the idle connection that was answered last is the likeliest.</summary>
    private LoggedSession SenderOf(string verb)
    {
        var alive = _open.FindAll(session => session.Last.Verb != "QUIT");
        var idle = alive.FindAll(session => !_waiting.Exists(waiting => waiting.Session == session));
        return idle.FindLast(session => IsDue(session, verb)) ?? idle.LastOrDefault() ?? alive[^1];
    }

    private static bool IsDue(LoggedSession session, string verb) =>
        verb switch
        {
            "USER" or "AUTH" => !session.HasUser,
            "PASS" => session.Last.Verb == "USER",
            "RNTO" => session.Last.Verb == "RNFR",
            _ when Transcript.IsTransfer(verb) => session.HasDataPort,
            _ when Transcript.SetsUpData(verb) => session.HasUser && !session.HasDataPort,
            _ => session.HasUser && session.Last.Verb is not ("USER" or "RNFR") && session.Last.Verb != verb,
        };

    private void Hear()
    {
        if (Now.IsGreeting && !_waiting.Exists(waiting => waiting.Logged.Turn.Verb is "REIN" or "HOST" or "EPSV") && !AnswersLogin())
        {
            Greet();
            return;
        }

        var suited = _waiting.FindAll(waiting => UsualReplies.CanAnswer(Now.Code, waiting.Logged.Turn.Verb));
        var hasOnlyTransfersUnderWay = _waiting.TrueForAll(waiting => waiting.Logged.Turn.Replies.Count > 0);
        if (_waiting.Count == 0 || (suited.Count == 0 && hasOnlyTransfersUnderWay && Now.Code > 226))
        {
            HearUnasked();
            return;
        }

        // If all the waiting commands get their replies soon, they were sent in one go. If not, the older ones have none in the log.
        var areAllAnswered = AreAllAnsweredSoon(_index);
        var candidates = suited.Count > 0 ? suited : _waiting;
        var chosen = areAllAnswered ? candidates[0] : candidates[^1];
        if (!areAllAnswered)
        {
            var older = _waiting[.._waiting.IndexOf(chosen)];
            _waiting.RemoveAll(waiting => waiting.Session == chosen.Session && older.Contains(waiting));
        }

        Answer(chosen.Session, chosen.Logged);
    }

    /// <summary>Some servers answer PASS with 220. It is no greeting if the client goes on as one that has logged in.</summary>
    private bool AnswersLogin() =>
        _waiting is [{ Logged.Turn.Verb: "PASS" }]
        && said.ElementAtOrDefault(_index + 1) is not ({ IsCommand: true, Verb: "USER" or "AUTH" or "FEAT" or "OPTS" } or { Code: > 0 });

    private void Greet()
    {
        if (Current.HasCommands || Current.Last.Final is not null)
        {
            var isBusy = _waiting.Count > 0 && AreAllAnsweredSoon(_index + 1);
            var users = said.Skip(_index).Take(Horizon).TakeWhile((one, at) => at == 0 || !one.IsGreeting).Count(IsUser);
            Connect(overlaps: isBusy || (!Current.HasUser && users > 1));
        }

        Answer(Current, Current.Turns[0]);
    }

    private static bool IsUser(Utterance one) => one is { IsCommand: true, Verb: "USER" };

    private bool AreAllAnsweredSoon(int from)
    {
        var unanswered = _waiting.Count;
        for (var i = from; i < Math.Min(said.Count, from + Horizon) && unanswered > 0; i++)
        {
            if (said[i].IsCommand)
                unanswered++;
            else if (said[i] is { Code: >= 200, IsGreeting: false })
                unanswered--;
        }

        return unanswered == 0;
    }

    private void HearUnasked()
    {
        var last = Current.Last;
        // BSD's client prints some replies twice.
        if (format.BareReplies == BareReplies.Always && last.Replies is [.., var previous] && previous.Lines[0] == Now.Text)
            return;
        if (MissingCommand() is { } command)
        {
            guesses.Add(Now.Line, $"the log does not show the command for this reply; it is taken to be {command.Split(' ')[0]}");
            _waiting.Clear();
            Answer(Current, Current.Add(Now.Line, command));
        }
        else if (!Current.HasCommands && Now.Code == 421)
        {
            Answer(Current, Current.Turns[0]);
        }
        else if (Current.HasCommands && MayBeSecondReplyTo(last.Verb))
        {
            guesses.Add(Now.Line, "this is taken for a second reply to one command; mock sends it, and replay does not expect it");
            Answer(Current, Current.Turns[^1]);
        }
        else
        {
            guesses.Add(Now.Line, "the log does not show the command for this reply, so the reply is left out");
        }
    }

    /// <summary>Where replies have no mark, a line that answers nothing is more likely to be the program's own output.</summary>
    private bool MayBeSecondReplyTo(string verb) =>
        format.BareReplies != BareReplies.Always && (Now.Code == 226 || UsualReplies.CanAnswer(Now.Code, verb));

    /// <summary>People delete the lines with their name and password, and some codes answer only one command.</summary>
    private string? MissingCommand() =>
        Now.Code switch
        {
            331 when Current.Last.Verb != "USER" => "USER user",
            230 or 530 when Current.Last is { Verb: "USER", Final.Code: 331 } => $"PASS {Masks.Hidden}",
            215 when Current.Last.Verb != "SYST" => "SYST",
            221 when Current.HasCommands && Current.Last.Verb != "QUIT" => "QUIT",
            227 when !Transcript.SetsUpData(Current.Last.Verb) => "PASV",
            229 when !Transcript.SetsUpData(Current.Last.Verb) => "EPSV",
            _ => null,
        };

    private void Answer(LoggedSession session, LoggedTurn logged)
    {
        var reply = new FtpReply(Now.Code, Now.Lines!) { Command = logged.Turn.Command ?? SentCommand.Connecting };
        logged.Turn.Replies.Add(reply);
        logged.ReplyLines.Add(Now.Line);
        if (!reply.IsPreliminary)
            _waiting.Remove((session, logged));
        _open.Remove(session);
        _open.Add(session);
    }
}
