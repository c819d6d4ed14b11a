using System.Reflection;
using System.Runtime.CompilerServices;
using Conformance.Apps.Ftp.Client;
using Conformance.Apps.Programs;
using Conformance.Drivers.Native;

namespace Conformance.Cli;

/// <summary>Most of a short transfer's time goes on loading and compiling, so another core does some of that ahead.</summary>
internal static class HeadStart
{
    public static void Begin()
    {
        if (Environment.ProcessorCount > 1)
            new Thread(Run) { IsBackground = true }.Start();
    }

    private static void Run()
    {
        NativeNetwork.WarmUp();
        foreach (
            var type in (Type[])
                [
                    typeof(PeerConnection),
                    typeof(ServerReply),
                    typeof(NativeConnection),
                    typeof(DataPorts),
                    typeof(DataTransfer),
                    typeof(FtpClient),
                ]
        )
        {
            // The bodies of the asynchronous methods are the large ones.
            foreach (var machine in type.GetNestedTypes(BindingFlags.NonPublic))
            {
                if (
                    !machine.ContainsGenericParameters
                    && machine.GetMethod("MoveNext", BindingFlags.Instance | BindingFlags.NonPublic) is { } body
                )
                {
                    RuntimeHelpers.PrepareMethod(body.MethodHandle);
                }
            }
        }
    }
}
