using Conformance.Apps.Text;
using Conformance.Harness.Probes;
using Conformance.Harness.Running;
using Conformance.Harness.Text;

namespace Conformance.Harness.Transcripts.Import;

/// <summary>Finds the FTP sessions in a capture, on any port, with their data.</summary>
internal sealed class CaptureImporter(string file, byte[] bytes)
{
    private readonly List<Flow> _flows = TcpFlows.In(new CaptureFile(file, bytes));
    private long _room = Transcript.MaxData;

    public IReadOnlyList<Observed> Read()
    {
        var observed = _flows.Where(IsFromServer).SelectMany(Session).ToList();
        return observed.Count > 0 ? observed : throw new InputException($"{file}: the capture holds no FTP session from its greeting on");
    }

    private static bool IsFromServer(Flow flow) =>
        flow.Reassemble(out _) is [var (_, first), ..] && first.Span is [(byte)'1' or (byte)'2', ..];

    private Flow? Reverse(Flow flow) =>
        _flows
            .Where(other => other.From.Equals(flow.To) && other.To.Equals(flow.From))
            .MinBy(other => Math.Abs(other.FirstPacket - flow.FirstPacket));

    private List<Observed> Session(Flow fromServer)
    {
        var replies = fromServer.Reassemble(out var hasAllReplies);
        if (Reverse(fromServer)?.Reassemble(out _) is not [_, ..] commands)
            return [];
        var dialogue = new Dialogue();
        var parser = new ReplyParser(_ => { }, (_, _) => { });
        var sentAt = new Dictionary<Observed, int>();
        var partial = "";
        foreach (
            var (packet, piece, isReply) in replies
                .Select(piece => (piece.Packet, piece.Bytes, true))
                .Concat(commands.Select(piece => (piece.Packet, piece.Bytes, false)))
                .OrderBy(piece => piece.Packet)
        )
        {
            if (isReply && !Hear(parser, piece.Span, dialogue))
                break;
            if (isReply)
                continue;
            var lines = (partial + WireText.Decode(piece.Span)).Split('\n');
            partial = lines[^1];
            foreach (
                var command in lines[..^1]
                    .Select(line => SentCommand.FromWire(line.TrimEnd('\r')))
                    .Where(command => command.Verb.Length > 0)
            )
            {
                dialogue.Send(command);
                sentAt[dialogue.Observed[^1]] = packet;
            }

            if (partial.Length > TranscriptParser.MaxLineLength / 8)
                break;
        }

        // Mail servers also greet with 220.
        if (dialogue.Observed[0].Final?.Code != 220 || !dialogue.Observed.Exists(exchange => exchange.Verb is "USER" or "AUTH" or "FEAT"))
            return [];
        if (dialogue.Observed[^1] is { Verb: "AUTH", Final.Code: 234 })
        {
            throw new InputException(
                $"{file}: the session with {fromServer.From} is encrypted; capture one without TLS, or import the client's log"
            );
        }

        dialogue.Observed[^1].Remark = hasAllReplies ? null : "The capture lacks packets from here on.";
        AttachData(dialogue.Observed, sentAt, fromServer);
        return dialogue.Observed;
    }

    /// <summary>False once the rest cannot be read: it is encrypted, or not FTP.</summary>
    private static bool Hear(ReplyParser parser, ReadOnlySpan<byte> piece, Dialogue dialogue)
    {
        parser.Feed(piece);
        try
        {
            while (parser.Next() is { } reply)
                dialogue.Hear(reply);
            return dialogue.Observed[^1] is not { Verb: "AUTH", Final.Code: 234 };
        }
        catch (ViolationException)
        {
            return false;
        }
    }

    private void AttachData(List<Observed> session, Dictionary<Observed, int> sentAt, Flow fromServer)
    {
        (int Port, int Since)? arranged = null;
        foreach (var exchange in session.Where(exchange => exchange.Command is not null))
        {
            var port =
                exchange.Verb is "PORT" or "EPRT" ? DataChannel.PortIn(exchange.Command!)
                : exchange is { Verb: "PASV" or "EPSV", Final: { IsSuccess: true } offer } ? DataChannel.ParseOffer(offer)?.Port
                : null;
            arranged = port is null ? arranged : (port.Value, sentAt[exchange]);
            if (!Transcript.IsTransfer(exchange.Verb) || arranged is not var (number, since))
                continue;

            var isActive =
                session.TakeWhile(earlier => earlier != exchange).Last(earlier => earlier.Verb is "PORT" or "EPRT" or "PASV" or "EPSV").Verb
                is "PORT"
                    or "EPRT";
            var listenerSends = isActive == Transcript.IsUpload(exchange.Verb);
            var flow = _flows.Find(flow =>
                flow.FirstPacket > since && (listenerSends ? flow.From : flow.To).Port == number && flow != fromServer
            );
            var isComplete = false;
            var pieces = flow?.Reassemble(out isComplete) ?? [];
            exchange.IsAbandoned |=
                flow is not null && !Transcript.IsUpload(exchange.Verb) && Reverse(flow)?.WasReset == true && flow.Length is null;
            if (isComplete && (_room -= pieces.Sum(piece => (long)piece.Bytes.Length)) >= 0)
            {
                exchange.Data = [.. pieces.SelectMany(piece => piece.Bytes.ToArray())];
            }
            else if (exchange.Replies.Exists(reply => !reply.IsRefusal))
            {
                exchange.Remark = isComplete
                    ? $"The data is left out, because a transcript holds at most {Transcript.MaxData >> 20} MiB."
                    : "The capture lacks some of this data.";
            }
        }
    }
}
