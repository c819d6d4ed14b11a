using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Tcp.Probe;
using Conformance.Harness.Tcp.Streams;

namespace Conformance.Harness.Tcp.Services;

/// <summary>An FTP server. With an account that may write, it has every ability, mostly on its data connections.</summary>
internal sealed class FtpService(ushort port, FtpLogin login) : Service(ServiceKind.Ftp, port)
{
    // Enough for all but the longest transfers, which upload a file of their own, and little enough for a floppy disk.
    private const int SampleLength = 32_000;

    // A reply to QUIT has at least its code and a line end.
    private const int ShortestReply = 5;

    private readonly Gate _uploading = new();
    private readonly HashSet<string> _files = [];
    private readonly Queue<string> _abandoned = new();
    private string? _sample;
    private ViolationException? _sampleFailure;
    private string? _refusal;
    private bool _mayWrite = login.MayWrite;
    private bool _hasWritten;

    public override byte[] Prefix => [.. "USER "u8];

    public override bool Offers(Need need) =>
        need.Ability switch
        {
            Ability.Holds or Ability.ClosesFirst when Habits.HangsUpOnData => _refusal is null,
            Ability.ClosesFirst => true,
            Ability.ConnectsOut => _refusal is null,
            Ability.Takes or Ability.Echoes or Ability.StopsReading or Ability.Sends => _refusal is null && _mayWrite,
            _ => base.Offers(need),
        };

    public override async Task<Session?> OpenAsync(Need need, Client client)
    {
        if (need.Ability is Ability.Waits or Ability.ClosesAfterUs)
            return await base.OpenAsync(need, client);
        if (need.Ability is Ability.Holds or Ability.ClosesFirst)
            return await OpenControlAsync(client, quits: need.Ability == Ability.ClosesFirst);
        if (await LogInAsync(client) is not { } transfers)
            return null;
        return need.Ability switch
        {
            Ability.ConnectsOut => await InviteAsync(transfers, client),
            Ability.Sends => await OpenDownloadAsync(transfers, client, need.Bytes),
            _ => await OpenUploadAsync(transfers, client, waits: need.Ability == Ability.StopsReading),
        };
    }

    public override void Forget() => _sample = null;

    public override async Task<string?> CleanUpAsync(Client client)
    {
        if (_files.Count > 0 && await LogInAsync(client) is { } transfers)
        {
            foreach (var name in _files.ToList())
                await DeleteAsync(transfers, name);
        }

        return _refusal is null ? null : $"The FTP server on port {Port} {_refusal}. With an account in the URL, more scenarios can run.";
    }

    /// <summary>The names of the scratch files that may still be on the server.</summary>
    public IEnumerable<string> Leftovers => _files;

    /// <summary>Makes the control connection itself the scenario's connection.</summary>
    private async Task<Session?> OpenControlAsync(Client client, bool quits)
    {
        // A server such as that of ELKS hangs up on anything else before the login.
        string[] commands = Habits.HangsUpOnData ? [$"USER {login.User}", $"PASS {login.Password}"] : [];
        var preamble = commands.Concat(quits ? ["QUIT"] : []).Sum(command => FtpControl.Line(command).Length);
        var control = new FtpControl(await ConnectQuietlyAsync(client, preamble));
        var endpoint = control.Endpoint;
        if (commands.Length > 0)
        {
            var window = endpoint.Flow.Window;
            endpoint.Flow.Window = Client.UsualWindow;
            endpoint.Receiver.Resume(ReceivingStyle.Plain);
            if (!await AuthenticateAsync(control))
                return null;
            endpoint.Receiver.Pause();
            endpoint.Flow.Window = window;
        }

        if (quits)
        {
            control.Tell("QUIT");
            await endpoint.FlushAsync();
        }

        return new Session(endpoint) { Length = quits ? ShortestReply : null };
    }

    private async Task<FtpTransfers?> LogInAsync(Client client)
    {
        var flow = client.NewHelper("control");
        flow.StackPort = Port;
        var control = new FtpControl(await client.ConnectAsync(flow));
        control.Endpoint.Receiver.Resume(ReceivingStyle.Plain);
        if (!await AuthenticateAsync(control))
            return null;
        await control.AskAsync("TYPE I");
        if (login.Directory != "" && await control.AskAsync($"CWD {login.Directory}") >= 300)
            _refusal = $"has no directory \"{login.Directory}\"";
        if (_refusal is not null)
            return null;
        var transfers = new FtpTransfers(control, client);
        // A small disk is soon full.
        while (_abandoned.TryDequeue(out var name))
            await DeleteAsync(transfers, name);
        return transfers;
    }

    private async Task<bool> AuthenticateAsync(FtpControl control)
    {
        await control.ReplyAsync();
        var code = await control.AskAsync($"USER {login.User}");
        if (code == 331)
            code = await control.AskAsync($"PASS {login.Password}");
        if (code >= 300)
            _refusal = $"refused the login of {login.User} with {code}";
        return code < 300;
    }

    private async Task<Session?> InviteAsync(FtpTransfers transfers, Client client)
    {
        // On an upload the server waits for us, and so stays out of the scenario's way.
        var command = _mayWrite && await HasSampleAsync(transfers, client) ? $"STOR {NewName(client, transfers)}" : "LIST";
        return await transfers.InviteAsync(client.NewSubject(this), command) is { } data ? new Session(data) : null;
    }

    private async Task<Session?> OpenDownloadAsync(FtpTransfers transfers, Client client, int length)
    {
        if (!await HasSampleAsync(transfers, client))
            return null;
        var content = Octets.Text(1, Math.Max(length, SampleLength));
        var name = length > SampleLength ? NewName(client, transfers) : _sample;
        if (length > SampleLength && !await transfers.UploadAsync(name!, content))
            return null;
        var data = await transfers.StartAsync($"RETR {name}", client.NewSubject(this));
        return data is null ? null : new Session(data) { Expected = content, Length = content.Length };
    }

    private async Task<Session?> OpenUploadAsync(FtpTransfers transfers, Client client, bool waits)
    {
        if (waits && !await HasSampleAsync(transfers, client))
            return null;
        var name = NewName(client, transfers);
        var flow = client.NewSubject(this);
        // Between PASV and STOR the server does not read its data connection.
        if (await (waits ? transfers.ConnectAsync(flow) : transfers.StartAsync($"STOR {name}", flow)) is not { } data)
            return null;
        async Task StartAsync()
        {
            if (waits && await transfers.Control.AskAsync($"STOR {name}") >= 200)
                throw new SkipException("the FTP server refused an upload whose data had come first", SkipReason.Unsupported);
            waits = false;
        }

        async Task<byte[]> FetchAsync(byte[] expected)
        {
            await StartAsync();
            var stored = await transfers.FinishUploadAsync(data) ? await transfers.DownloadAsync(name, expected.Length + 1) : null;
            return stored ?? throw new SkipException($"the FTP server gave no file back: {transfers.Control.Text}", SkipReason.Unjudged);
        }

        return new Session(data)
        {
            StartReadingAsync = StartAsync,
            FetchAsync = FetchAsync,
            AskWhyAbortedAsync = transfers.Control.AwaitFileErrorAsync,
        };
    }

    /// <summary>Uploads the file that downloads read, unless it is there. This also shows whether the account may write.</summary>
    private async Task<bool> HasSampleAsync(FtpTransfers transfers, Client client)
    {
        var earlierFailure = _sampleFailure;
        await _uploading.EnterAsync(client.Probe.Site.Peer.Simulator, client.Probe.Cancellation);
        try
        {
            if (_sample is not null || !_mayWrite)
                return _mayWrite;
            // All who have been waiting for an upload that failed would only fail in turn.
            if (_sampleFailure is { } failure && failure != earlierFailure)
                throw new ViolationException(failure.Message) { Symptom = failure.Symptom };
            var name = NewName(client, null);
            if (await transfers.UploadAsync(name, Octets.Text(1, SampleLength)))
                _sample = name;
            else
                _abandoned.Enqueue(name);
            _hasWritten |= _sample is not null;
            _mayWrite = _hasWritten;
            return _sample is not null;
        }
        catch (ViolationException error) when (_sampleFailure == earlierFailure)
        {
            _sampleFailure = error;
            throw;
        }
        finally
        {
            _uploading.Leave();
        }
    }

    /// <summary>A name that fits 8.3. With a session, the file is deleted when the scenario ends, and else when the run does.</summary>
    private string NewName(Client client, FtpTransfers? transfers)
    {
        var name = $"cf{client.Probe.Site.Peer.Simulator.Random.Next(1 << 24):x6}.tmp";
        _files.Add(name);
        if (transfers is not null)
            client.AtEnd(() => TryDeleteAsync(transfers, name));
        return name;
    }

    /// <summary>A server that is still in a transfer would not answer, so then the file waits for the next session.</summary>
    private Task TryDeleteAsync(FtpTransfers transfers, string name)
    {
        if (transfers.Control.Text.StartsWith("226", StringComparison.Ordinal))
            return DeleteAsync(transfers, name);
        _abandoned.Enqueue(name);
        return Task.CompletedTask;
    }

    private async Task DeleteAsync(FtpTransfers transfers, string name)
    {
        // 550 means that the upload never began.
        if (await transfers.Control.AskAsync($"DELE {name}") is < 300 or 550)
            _files.Remove(name);
    }
}
