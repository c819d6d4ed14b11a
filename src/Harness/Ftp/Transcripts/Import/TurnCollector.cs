using Conformance.Harness.Ftp.Probe;

namespace Conformance.Harness.Ftp.Transcripts.Import;

/// <summary>Pairs replies with their commands, given both in the order that a capture shows them.</summary>
internal sealed class TurnCollector
{
    private readonly List<RecordedTurn> _waiting = [];

    public List<RecordedTurn> Turns { get; } = [new(null)];

    public void Send(SentCommand command)
    {
        var running = _waiting.Find(turn => turn.Replies.Count > 0);
        running?.IsAbandoned |= command.Verb == "ABOR";
        if (Turns[^1].Verb == "QUIT")
            Connect();
        Turns.Add(new RecordedTurn(command));
        _waiting.Add(Turns[^1]);
    }

    public void Hear(FtpReply reply)
    {
        // A greeting that answers nothing belongs to a new connection.
        var isGreeting = reply.Code is 120 or 220 && _waiting is [] or [{ Verb: not ("REIN" or "HOST" or "EPSV") }, ..];
        var awaitsGreeting = Turns[^1] is { Command: null, Final: null };
        if (isGreeting && !awaitsGreeting)
            Connect();

        var turn = _waiting.Count > 0 ? _waiting[0] : Turns[^1];
        // An excerpt may begin with the reply to a command that was cut off.
        if (turn.Command is null && reply.Code is not (120 or 220 or 421))
            return;
        turn.Replies.Add(reply with { Command = turn.Command ?? SentCommand.Connecting });
        if (!reply.IsPreliminary)
            _waiting.Remove(turn);
    }

    private void Connect()
    {
        _waiting.Clear();
        Turns.Add(new RecordedTurn(null));
    }
}
