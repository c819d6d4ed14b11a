using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Probe;

namespace Conformance.Fuzzing.Walks;

/// <summary>A transfer as the model sees it.</summary>
/// <param name="Move">The move that asks for it.</param>
/// <param name="Expectation">What the model allows as its final reply.</param>
/// <param name="DataLines">Gives the transcript's data lines for the case that it succeeds.</param>
internal sealed record TransferPlan(Move Move, Expectation Expectation, Func<ProbeTransfer, IEnumerable<string>> DataLines)
{
    /// <summary>The argument of a REST that comes first, or zero for none.</summary>
    public int Offset { get; init; }

    public byte[]? Upload { get; init; }
}

/// <summary>Sets up a walk's data connections and carries out its transfers.</summary>
internal sealed class DataConnections(WalkSession session)
{
    // A walk may append several of its largest uploads to one file.
    private const long DownloadLimit = 4 * ProbeTransfer.DefaultLimit;

    // The command that set up the last data connection.
    private MoveKind _prepared;

    private MoveKind Usual => Move.KindOf(session.World.Context.Knowledge.DataCommand);

    /// <summary>Sends PASV, EPSV, PORT or EPRT, and returns whether it succeeded.</summary>
    public async Task<bool> PrepareAsync(MoveKind command)
    {
        await session.RecoverAsync();
        command = Available(command);
        var verb = Move.VerbOf(command);
        var line = command switch
        {
            MoveKind.Port => "PORT {h1,h2,h3,h4},{p1,p2}",
            MoveKind.Eprt => "EPRT |{protocol}|{address}|{port}|",
            _ => verb,
        };
        session.Pending = line;
        FtpReply reply;
        try
        {
            reply = await session.Probe.PrepareDataAsync(verb);
        }
        catch (ViolationException violation) when (violation.IsTransient && command != Usual)
        {
            throw Abandon(violation, command);
        }

        session.HasDataConnection = session.Judge(line, reply, Expectation.Success(verb)) && reply.IsSuccess;
        if (session.HasDataConnection && command is MoveKind.Pasv or MoveKind.Epsv)
            session.Transcript.ReplaceReply(command == MoveKind.Pasv ? "227 ({h1,h2,h3,h4},{p1,p2})" : "229 (|||{port}|)");
        if (session.HasDataConnection)
            _prepared = command;
        return session.HasDataConnection;
    }

    /// <summary>Sets an offset and takes it back. It must not outlive the REST 0.</summary>
    public async Task RestartForNothingAsync()
    {
        if (await session.SendAsync("REST 3", Expectation.Anything) is not null)
            await ClearRestartAsync();
    }

    /// <summary>Returns null if the server refuses the transfer or anything that leads up to it.</summary>
    public async Task<ProbeTransfer?> TransferAsync(TransferPlan plan)
    {
        var line = session.Phrasing.LineFor(plan.Move);
        if (session.Avoids(line, plan.Expectation) || !await ConnectAsync(plan.Move.DataCommand))
            return null;
        if (plan.Offset > 0 && await session.SendAsync($"REST {plan.Offset}", Expectation.Success("REST")) is null)
            return null;
        var transfer = await RunAsync(line, plan.Upload);
        if (session.Judge(line, transfer.Reply, plan.Expectation, plan.DataLines(transfer)))
            return transfer;
        if (plan.Upload is not null && transfer.Preliminary is not null && plan.Expectation.Obstacle == Obstacle.None)
            throw new SkipException("an upload failed half way, and may have left anything");
        // A transfer that is refused for its name has used the offset up. After other refusals, the offset may be the reason.
        if (plan.Offset > 0 && !plan.Expectation.IsRefusal)
            await ClearRestartAsync();
        return null;
    }

    private MoveKind Available(MoveKind command)
    {
        var isIpv6 = DataChannel.ProtocolOf(session.Probe.OwnAddress) == 2;
        var fitting = command switch
        {
            MoveKind.Port when isIpv6 => MoveKind.Eprt,
            MoveKind.Pasv when isIpv6 => MoveKind.Epsv,
            _ => command,
        };
        return session.Repertoire.Abandoned.ContainsKey(fitting) ? Usual : fitting;
    }

    /// <summary>A firewall may be to blame for a lost connection. If it is the server, the usual way will show that too.</summary>
    private SkipException Abandon(ViolationException violation, MoveKind command)
    {
        session.Repertoire.Abandoned[command] = session.World.Context.Conversation.Clean(violation.Message);
        return new SkipException($"a data connection by {Move.VerbOf(command)} was lost");
    }

    private async Task<bool> ConnectAsync(MoveKind? command)
    {
        await session.RecoverAsync();
        if (session.HasTransferred && session.Repertoire.RenewsAfterTransfers)
            await session.RenewAsync();
        if (command is null)
            return session.HasDataConnection || await PrepareAsync(Usual);
        return await PrepareAsync(command.Value) || await PrepareAsync(Usual);
    }

    private async Task<ProbeTransfer> RunAsync(string line, byte[]? upload)
    {
        session.Pending = line;
        session.HasTransferred = true;
        session.HasDataConnection = false;
        try
        {
            var transfer = await session.Probe.StartTransferAsync(session.OnWire(line), DownloadLimit);
            if (upload is not null)
                await transfer.WriteAsync(Content.Of(upload), Pace.ForUpload(upload.Length));
            await transfer.FinishAsync(Pace.Full);
            return transfer;
        }
        catch (ViolationException violation) when (_prepared is MoveKind.Port or MoveKind.Eprt && _prepared != Usual)
        {
            throw Abandon(violation, _prepared);
        }
    }

    private async Task ClearRestartAsync()
    {
        if (await session.SendAsync("REST 0", Expectation.Anything) is null)
            throw new SkipException("the restart offset is not known");
    }
}
