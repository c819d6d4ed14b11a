namespace Conformance.Harness.FtpClients.Serving;

/// <summary>One transfer, from its command to its final reply.</summary>
internal sealed class ServerTransfer(ServerVoice voice, DataPort port, ServerPlan plan, Visit visit, CancellationToken cancellation)
{
    private const string Opening = "150 Opening the data connection.";

    // Long enough for a client to act on whatever came first.
    private static readonly TimeSpan HeadStart = TimeSpan.FromMilliseconds(200);

    /// <summary>It is the transfer that the scenario is about, so the plan applies to it.</summary>
    public required bool IsSubject { get; init; }

    /// <summary>The control connection's TLS, if the data is to be protected.</summary>
    public required TlsTap? Protection { get; init; }

    private string Start => IsSubject ? ServerPlan.Start : "";

    private string End => IsSubject ? ServerPlan.End : "";

    /// <param name="data">What to send.</param>
    /// <param name="offset">How much of the file lies before it.</param>
    public Task SendAsync(byte[] data, int offset)
    {
        var cut = IsSubject && plan.Cut is { } planned ? planned with { After = planned.After - offset } : null;
        // A client starts TLS on the data connection only when it has heard the first reply, and needs that connection for it.
        var order = IsSubject && (Protection is null || plan.Order == TransferOrder.ConnectionFirst) ? plan.Order : TransferOrder.Usual;
        return RunAsync(order, async line =>
        {
            var isWhole = await line.SendAsync(data, cut);
            // Two replies in one read are the subject of one scenario, and must not happen by chance in the others.
            if (isWhole && order is TransferOrder.Usual or TransferOrder.ConnectionFirst)
                await line.LingerAsync();
            return isWhole;
        });
    }

    /// <param name="store">Gets what has come, whole or not, before the client is told.</param>
    public Task ReceiveAsync(Action<byte[]> store)
    {
        var order = IsSubject && plan.Order == TransferOrder.ConnectionFirst ? plan.Order : TransferOrder.Usual;
        return RunAsync(order, async line =>
        {
            using var received = new MemoryStream();
            var isWhole = await line.ReceiveAsync(received, IsSubject ? plan.Cut : null);
            store(received.ToArray());
            return isWhole;
        });
    }

    private async Task RunAsync(TransferOrder order, Func<DataLine, Task<bool>> move)
    {
        if (order is TransferOrder.Usual or TransferOrder.FinalFirst)
            await voice.SayAsync(Start, Opening);
        if (await ConnectAsync() is not { } line)
        {
            await voice.SayAsync("", "425 Cannot open the data connection.");
            return;
        }

        using (line)
        {
            visit.Reach(Start);
            if (order == TransferOrder.ConnectionFirst)
                await voice.SayAsync(Start, Opening);
            if (await line.SecureAsync(Protection) is { } refusal)
            {
                line.Dispose();
                await voice.SayAsync("", refusal);
            }
            else if (order == TransferOrder.FinalFirst)
            {
                await visit.PauseAsync(HeadStart, cancellation);
                await FinishAsync(isWhole: true);
                await visit.PauseAsync(HeadStart, cancellation);
                await move(line);
            }
            else
            {
                await FinishAfterDataAsync(order, await move(line));
            }
        }
    }

    private async Task FinishAfterDataAsync(TransferOrder order, bool isWhole)
    {
        if (order == TransferOrder.DataFirst)
        {
            await visit.PauseAsync(HeadStart, cancellation);
            await voice.SayAsync(Start, Opening);
        }

        // A client that does not wait for the final reply would otherwise catch it in some runs and miss it in others.
        if (order == TransferOrder.DataFirst || (order == TransferOrder.Usual && (!isWhole || voice.Planned(End) is not null)))
            await visit.PauseAsync(HeadStart, cancellation);
        await FinishAsync(isWhole, before: order == TransferOrder.RepliesTogether ? $"{Opening}\r\n" : "");
    }

    private async Task FinishAsync(bool isWhole, string before = "")
    {
        if (!isWhole && voice.Planned(End) is null && !plan.HangUps.Contains(End))
            visit.Reach(ServerPlan.Aborted);
        var code = await voice.SayAsync(End, isWhole ? "226 Transfer complete." : "426 Connection closed; transfer aborted.", before);
        // A reply of 4xx has been counted already.
        if (!isWhole && code / 100 != 4)
            visit.NoteSetback();
    }

    private async Task<DataLine?> ConnectAsync()
    {
        try
        {
            var connection = await port.ConnectAsync();
            if (port.IsActive)
                visit.See(Sight.ActiveTransfer);
            return new DataLine(connection, plan, visit, cancellation);
        }
        catch (IOException)
        {
            return null;
        }
    }
}
