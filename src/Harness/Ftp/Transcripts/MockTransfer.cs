using System.Text.RegularExpressions;
using Conformance.Harness.Ftp.Probe;
using Conformance.Stack.Sockets;

namespace Conformance.Harness.Ftp.Transcripts;

/// <summary>The mock's side of one data connection.</summary>
internal sealed partial class MockTransfer(
    Transcript transcript,
    Turn turn,
    Dictionary<string, string> values,
    Func<Task<Connection>> open,
    MockServer mock
) : IDisposable
{
    private readonly ReceivedData _received = new();
    private Connection? _connection;
    private bool _isOver;

    private bool IsUpload => Transcript.IsUpload(turn.Verb);

    /// <summary>Sends a line of a download, or cuts the transfer short.</summary>
    public async Task PlayAsync(Entry entry)
    {
        if (_isOver || entry is DataEntry { IsUpload: true })
            return;
        _connection ??= await open();
        if (entry is DataEntry data)
        {
            await SendAsync(data.Line, data.Text?.IsAnything == true ? Filler() : [data.Render(values)]);
            return;
        }

        _isOver = true;
        if (IsUpload)
            await ReceiveAsync(turn.RenderData(values).Length);
        if (entry is ActEntry { Act: Act.ResetData })
            _connection.Abort();
        _connection.Dispose();
    }

    /// <summary>Ends a download, or reads an upload to its end and compares it.</summary>
    public async Task FinishAsync()
    {
        if (_isOver)
            return;
        _isOver = true;
        // A server that fails after its 150 may never have had a connection.
        if (_connection is null && turn is { Data: [], Final.Code: >= 400 })
            return;
        _connection ??= await open();
        using var connection = _connection;
        if (!IsUpload)
            return;
        // Where any data will do, there may be any amount of it.
        await ReceiveAsync(turn.AllowsAnyData ? long.MaxValue : Transcript.MaxFileSize);
        if (new DataComparison(transcript, turn, values).OfContent(_received.Bytes, "the client sent") is { } mismatch)
            throw mismatch;
    }

    public void Dispose() => _connection?.Dispose();

    /// <summary>What stands in for data that a log did not hold: as many bytes as the client has been told to expect.</summary>
    private IEnumerable<ReadOnlyMemory<byte>> Filler()
    {
        var earlier = transcript
            .Turns.TakeWhile(other => !ReferenceEquals(other, turn))
            .Reverse()
            .TakeWhile(other => !Transcript.IsTransfer(other.Verb))
            .ToList();
        static long? NumberIn(string? text) =>
            AnnouncedSize().Match(text ?? "") is { Success: true } match ? long.Parse(match.Value, provider: null) : null;
        var size = NumberIn(earlier.Find(other => other is { Verb: "SIZE", Final.Code: 213 })?.Final!.Texts[0].Render(values))
            ?? NumberIn(turn.Preliminary?.Texts[0].Render(values))
            ?? 0;
        var offset = NumberIn(SentCommand.Parse(earlier.Find(other => other.Verb == "REST")?.Command!.Render(values) ?? "").Argument) ?? 0;
        var length = Transcript.IsListing(turn.Verb) ? 0 : Math.Max(0, size - offset);
        return Content.Parse($"{length} times \"x\"", text => text).Pieces();
    }

    private async Task SendAsync(int line, IEnumerable<ReadOnlyMemory<byte>> pieces)
    {
        try
        {
            foreach (var piece in pieces)
            {
                await mock.TimedAsync(line, "the client stopped reading the data", async token =>
                {
                    await _connection!.WriteAsync(piece, token);
                    return true;
                });
            }
        }
        catch (NetworkException) when (turn.Has(Act.Abandon))
        {
            _isOver = true;
        }
        catch (NetworkException)
        {
            throw new Mismatch(transcript, line, "the client closed the data connection early");
        }
    }

    private async Task ReceiveAsync(long count)
    {
        var buffer = new byte[Content.Block];
        try
        {
            const string Complaint = "the client neither sent more data nor closed the data connection";
            while (_received.Length < count)
            {
                var length = await mock.TimedAsync(turn.Line, Complaint, token => _connection!.ReadAsync(buffer, token));
                if (length == 0)
                    return;
                _received.Append(buffer.AsSpan(0, length));
            }
        }
        catch (NetworkException)
        {
            // What did arrive is compared.
        }
    }

    [GeneratedRegex(@"^[0-9]{1,12}$|(?<=\()[0-9]{1,12}(?= bytes\))")]
    private static partial Regex AnnouncedSize();
}
