using Conformance.Harness.Probes;

namespace Conformance.Harness.Transcripts.Import;

/// <summary>Pairs replies with their commands, given both in the order that a log or a capture shows them.</summary>
internal sealed class Dialogue
{
    private readonly List<Observed> _waiting = [];

    public List<Observed> Observed { get; } = [new(null)];

    /// <summary>The client sends one command at a time but does not log every reply.</summary>
    public bool RepliesMayBeMissing { get; init; }

    public void Send(SentCommand command)
    {
        var running = _waiting.Find(exchange => exchange.Replies.Count > 0);
        running?.IsAbandoned |= command.Verb == "ABOR";
        if (RepliesMayBeMissing)
            _waiting.RemoveAll(exchange => exchange != running || command.Verb != "ABOR");
        if (Observed[^1].Verb == "QUIT")
            Connect();
        Observed.Add(new Observed(command));
        _waiting.Add(Observed[^1]);
    }

    public void Hear(FtpReply reply)
    {
        // A greeting that answers nothing belongs to a new connection.
        if (
            reply.Code is 120 or 220
            && _waiting is [] or [{ Verb: not ("REIN" or "HOST" or "EPSV") }, ..]
            && Observed[^1] is not { Command: null, Final: null }
        )
        {
            Connect();
        }

        var exchange = _waiting.Count > 0 ? _waiting[0] : Observed[^1];
        // An excerpt may begin with the reply to a command that was cut off, and BSD's client prints some replies twice.
        if (exchange.Command is null ? reply.Code is not (120 or 220 or 421) : RepliesMayBeMissing && _waiting.Count == 0)
            return;
        exchange.Replies.Add(reply with { Command = exchange.Command ?? SentCommand.Connecting });
        if (!reply.IsPreliminary)
            _waiting.Remove(exchange);
    }

    private void Connect()
    {
        _waiting.Clear();
        Observed.Add(new Observed(null));
    }
}
