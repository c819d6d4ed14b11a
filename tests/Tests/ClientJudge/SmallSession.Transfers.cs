using System.Globalization;
using System.Net;
using System.Net.Security;
using System.Text.RegularExpressions;
using Conformance.Harness.FtpClients.Serving;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;
using static Conformance.Tests.ClientJudge.ClientFault;
using static Conformance.Tests.ClientJudge.SmallControl;

namespace Conformance.Tests.ClientJudge;

/// <summary>Data connections, and what crosses them.</summary>
internal sealed partial class SmallSession
{
    private const int Large = 60_000;

    private static readonly TimeSpan Moment = TimeSpan.FromMilliseconds(50);

    private Task<Connection>? _early;
    private IPEndPoint? _passive;
    private IListener? _listener;
    private TlsTap? _tap;
    private bool _hasWaitedForReply;

    private static int Number(Group digits) => int.Parse(digits.Value, CultureInfo.InvariantCulture);

    private async Task<(byte[] Data, bool IsResumed)> DownloadAsync(string verb, string name, int offset, long? size)
    {
        Task<SmallReply> RestartAsync() => AskAsync("REST", $"{offset}");
        var isResumed = offset > 0 && (fault == ResumesWithoutRest || (fault == SendsRestEarly && (await RestartAsync()).IsPositive));
        await ArrangeAsync();
        if (offset > 0 && fault is not (ResumesWithoutRest or SendsRestEarly))
            isResumed = (await RestartAsync()).IsPositive || fault == IgnoresRefusedRest;
        var (_, stream, opening) = await StartAsync(verb, name);
        var announced = Regex.Match(opening.Text, @"\((\d+) bytes\)");
        Require(fault != NeedsSizeInBrackets || announced.Success || !opening.Text.Contains('(', StringComparison.Ordinal), "bad size");
        Require(fault != ChokesOnSizeIn150 || !announced.Success || announced.Groups[1].Length < 5, "bad size");
        var limit = fault == StopsAtSize ? size - offset
            : fault == StopsAtSizeIn150 && announced.Success ? Number(announced.Groups[1])
            : null;
        var final = fault == StopsAtFinalReply ? _control.ReadAsync() : null;
        var data = await ReceiveAsync(stream, final);
        await FinishAsync(final);
        Require(_tap is not { HasSeenEnd: true } || fault is NeedsNoCloseNotify or TakesResetForEnd, "the data was cut off");
        return (Spoiled([.. data.Take((int)Math.Min(limit ?? int.MaxValue, int.MaxValue))]), isResumed);
    }

    private byte[] Spoiled(byte[] data)
    {
        Require(fault != FailsOnEmptyFile || data.Length > 0, "there is no data");
        return fault switch
        {
            DropsLastByte => [.. data.SkipLast(1)],
            LosesEndOfLargeFiles => [.. data.Take(Large)],
            LooksForRepliesInData when data.AsSpan().StartsWith("226 "u8) => [],
            _ => data,
        };
    }

    private async Task<byte[]> ReceiveAsync(Stream stream, Task<SmallReply>? final)
    {
        using var data = new MemoryStream();
        var buffer = new byte[Large];
        try
        {
            while (true)
            {
                var reading = stream.ReadAsync(buffer, stop).AsTask();
                if (fault == DiscardsEarlyData && data.Length == 0 && reading.IsCompleted && _hasWaitedForReply)
                    reading = stream.ReadAsync(buffer, stop).AsTask();
                while (!await clock.EndsWithinAsync(reading, fault == StopsAtShortRead ? Moment / 10 : Moment, stop))
                {
                    if (final is { IsCompleted: true } || (fault == StopsAtShortRead && data.Length > 0))
                        return data.ToArray();
                }

                if (await reading is not (> 0 and var count))
                    return data.ToArray();
                data.Write(buffer, 0, count);
            }
        }
        catch (IOException) when (fault is TakesResetForEnd or IgnoresFinalReply)
        {
            return data.ToArray();
        }
    }

    private async Task UploadAsync(string verb, string name, byte[]? file)
    {
        await ArrangeAsync();
        var (connection, stream, _) = await StartAsync(verb, name);
        try
        {
            await stream.WriteAsync(Spoiled(file ?? []), stop);
        }
        catch (IOException) when (fault == IgnoresFinalReply)
        {
            return;
        }

        if (stream is SslStream tls && fault != SendsNoCloseNotify)
            await tls.ShutdownAsync();
        connection.ShutdownSend();
        await FinishAsync(null);
        Require(file is not null, "there is no such local file");
    }

    private async Task FinishAsync(Task<SmallReply>? begun)
    {
        try
        {
            var final = await (begun ?? _control.ReadAsync());
            Require(fault == Needs226 ? final.Code == 226 : final.Code / 100 == 2 || fault == IgnoresFinalReply, "the transfer failed");
        }
        catch (EndOfStreamException) when (fault is TakesHangUpForSuccess or IgnoresFinalReply)
        {
            // This is the fault.
        }
    }

    private async Task<(Connection, Stream, SmallReply)> StartAsync(string verb, string name)
    {
        var connection = _passive is not null && fault != ConnectsAfterReply ? await OpenAsync() : null;
        await SendAsync(verb, name);
        if (fault == AcceptsBeforeReply)
            connection ??= await OpenAsync();
        var asked = clock.GetTimestamp();
        var opening = await _control.ReadAsync();
        _hasWaitedForReply = clock.GetElapsedTime(asked) > Moment;
        Require(fault == Needs150 ? opening.Code == 150 : opening.Code < 200, $"{verb} failed");
        if (fault == DropsFinishedConnection && _early is { IsCompleted: true })
            await _control.HangAsync();
        connection ??= await OpenAsync();
        var skipsHandshake = fault == SkipsDataHandshake || (fault == SkipsActiveHandshake && _passive is null);
        _tap = _protectsData && !skipsHandshake ? new TlsTap(connection) : null;
        return (connection, _tap is null ? connection : await SecureAsync(_tap), opening);
    }

    private async Task<Connection> OpenAsync() =>
        Keep(_passive is null ? await (_early ?? _listener!.AcceptAsync(stop).AsTask()) : await network.ConnectAsync(_passive, null, stop));

    private async Task ArrangeAsync()
    {
        _passive = null;
        if (!habits.HasFlag(Habits.OnlyActive))
            _passive = (habits.HasFlag(Habits.OnlyPasv) ? null : await AskEpsvAsync()) ?? await AskPasvAsync();
        if (_passive is not null)
            return;
        var address = _connection.LocalEndPoint.Address;
        _listener = Keep(network.Listen(new IPEndPoint(address, 0)));
        var port = _listener.LocalEndPoint.Port;
        if (fault == ListensAfterReply)
            _listener.Dispose();
        var numbers = $"{string.Join(',', address.GetAddressBytes())},{port / 256},{port % 256}";
        var isAgreed = (await TryAsync(NeedsEprt, "EPRT", $"|1|{address}|{port}|")).IsPositive
            || (await AskAsync("PORT", numbers)).IsPositive;
        Require(isAgreed, "there is no data connection");
        if (fault == ListensAfterReply)
            _listener = Keep(network.Listen(new IPEndPoint(address, port)));
        _early = fault == DropsFinishedConnection ? _listener.AcceptAsync(stop).AsTask() : null;
    }

    private async Task<IPEndPoint?> AskEpsvAsync()
    {
        var reply = await TryAsync(NeedsEpsv, "EPSV");
        var pattern = fault == NeedsUsualEpsv ? @"^Entering Extended Passive Mode \((\|)\|\|(\d+)\|\)$" : @"\((.)\1\1(\d+)\1\)";
        var match = Regex.Match(reply.Text, pattern);
        Require(match.Success || !reply.IsPositive || fault != NeedsUsualEpsv, "bad reply to EPSV");
        return match.Success ? new IPEndPoint(request.Server.Address, Number(match.Groups[2])) : null;
    }

    private async Task<IPEndPoint?> AskPasvAsync()
    {
        const string Numbers = @"(\d+,\d+,\d+,\d+),(\d+),(\d+)";
        var reply = await AskAsync("PASV");
        if (!reply.IsPositive)
            return null;
        var match = fault switch
        {
            NeedsBracketsInPasv => Regex.Match(reply.Text, $@"^[^(]*\({Numbers}\)"),
            NeedsPasvAtLineEnd => Regex.Match(reply.Text, $@"{Numbers}\)?$", RegexOptions.Multiline),
            ReadsPasvFromLastLine => Regex.Match(reply.Lines[^1], Numbers),
            ReadsPasvFromFirstLine => Regex.Match(reply.Lines[0], Numbers),
            _ => Regex.Match(reply.Text, Numbers),
        };
        if (fault == HangsOnUselessPasv && match.Groups[2].Value is "" or "0")
            await _control.HangAsync();
        Require(match.Success, "bad reply to PASV");
        var address = fault == FollowsPasvAddress ? IPAddress.Parse(match.Groups[1].Value.Replace(',', '.')) : request.Server.Address;
        return new IPEndPoint(address, Number(match.Groups[2]) * 256 + Number(match.Groups[3]));
    }
}
