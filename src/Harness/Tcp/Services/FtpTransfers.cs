using System.Globalization;
using System.Text.RegularExpressions;
using Conformance.Harness.Tcp.Probe;
using Conformance.Harness.Tcp.Streams;

namespace Conformance.Harness.Tcp.Services;

/// <summary>The data connections of one FTP session. They are passive if the server allows that, and otherwise active.</summary>
internal sealed partial class FtpTransfers(FtpControl control, Client client)
{
    // Under QEMU, ELKS listens on 49821 to 49829 but announces 127.0.0.1 and the ports that its guide has the host forward to those.
    private const int FirstForwardedPort = 8041;
    private const int LastForwardedPort = 8049;
    private const int FirstGuestPort = 49821;

    public FtpControl Control => control;

    private TcpProbe Probe => client.Probe;

    /// <summary>Opens a data connection and starts a command on it. Null if the server refuses either.</summary>
    public async Task<Endpoint?> StartAsync(string command, Flow flow)
    {
        if (await ConnectAsync(flow) is { } passive)
            return await control.AskAsync(command) < 200 ? passive : null;
        if (await InviteAsync(flow, command) is not { } active)
            return null;
        await active.AcceptAsync(client.OptionsFor(flow));
        // Whatever the server still owes us: the reply to PORT, and then the one that starts the transfer.
        for (var code = await control.ReplyAsync(); code >= 200; code = await control.AskAsync(command))
        {
            if (code >= 300)
                return null;
        }

        return active;
    }

    /// <summary>Sends PASV and connects. Null if the server refuses.</summary>
    public async Task<Endpoint?> ConnectAsync(Flow flow)
    {
        if (await control.AskAsync("PASV") != 227 || PassiveNumbers().Match(control.Text) is not { Success: true } numbers)
            return null;
        int Part(int group) => int.Parse(numbers.Groups[group].Value, CultureInfo.InvariantCulture);
        var port = Part(2) * 256 + Part(3);
        if (Part(1) == 127 && port is >= FirstForwardedPort and <= LastForwardedPort)
            port += FirstGuestPort - FirstForwardedPort;
        flow.StackPort = (ushort)port;
        flow.Prefix = [];
        return await client.ConnectAsync(flow);
    }

    /// <summary>
    /// Sends PORT, and the command too unless the server connects without it. Returns when the stack's SYN has come, or null if the
    /// server refuses.
    /// </summary>
    public async Task<Endpoint?> InviteAsync(Flow flow, string command)
    {
        flow.StackPort = 0;
        flow.Prefix = [];
        var endpoint = client.Attach(flow);
        control.Tell($"PORT {string.Join(',', [.. Octets.Four(Probe.Site.Peer.Address), .. Octets.Two(flow.Port)])}");
        var code = await control.TryReplyAsync(() => flow.HeardSyn);
        if (code is >= 200 and < 300)
        {
            control.Tell(command);
            // The reply to the command is left unread, so that it comes at the same point whenever the server connects.
            await Probe.UntilAsync(() => flow.HeardSyn, Probe.Site.Timeout);
        }

        return flow.HeardSyn ? endpoint : null;
    }

    /// <summary>Closes an upload's data connection. Returns whether the server has stored the file.</summary>
    public async Task<bool> FinishUploadAsync(Endpoint data)
    {
        data.Receiver.Resume(ReceivingStyle.Plain);
        if (data.Flow.SentFin)
            data.CloseAfterAllSent();
        else
            data.Sender.Close();
        await data.FlushAsync();
        return await control.ReplyAsync() is >= 200 and < 300;
    }

    public async Task<bool> UploadAsync(string name, byte[] content)
    {
        if (await StartAsync($"STOR {name}", client.NewHelper("upload")) is not { } data)
            return false;
        data.Sender.Write(content);
        // A server whose disk is full resets the connection, and that is no fault of the stack's.
        await Probe.UntilAsync(() => data.Flow.WasReset || data.Sender.Unacknowledged == 0, Probe.Site.Timeout);
        if (data.Flow.WasReset)
            return false;
        await data.FlushAsync();
        return await FinishUploadAsync(data);
    }

    /// <summary>Null if the server refuses. No more than <paramref name="limit"/> bytes are waited for.</summary>
    public async Task<byte[]?> DownloadAsync(string name, int limit)
    {
        if (await StartAsync($"RETR {name}", client.NewHelper("download")) is not { } data)
            return null;
        data.Receiver.Resume(ReceivingStyle.Plain);
        await data.ReceiveAsync(limit);
        data.Sender.Close();
        return await control.ReplyAsync() is >= 200 and < 300 ? data.Received : null;
    }

    [GeneratedRegex(@"([0-9]{1,3}),[0-9]{1,3},[0-9]{1,3},[0-9]{1,3},([0-9]{1,3}),([0-9]{1,3})")]
    private static partial Regex PassiveNumbers();
}
