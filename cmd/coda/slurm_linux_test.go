package main

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

// TestSlurm submits the script of docs/ci.md to a cluster of its own, kills one task and requeues it.
func TestSlurm(t *testing.T) {
	t.Parallel()
	c := startCluster(t)
	page, err := os.ReadFile("../../docs/ci.md")
	c.must(err)
	c.write("shard.sh", regexp.MustCompile("#!/bin/sh\n#SBATCH[^`]*").FindString(string(page)))
	c.write("tank.coda", `const size = 1
const pump = 1
context { level(0). }
event fill when level(L), L < size { retract(level(L)); tell(level(L + pump)) }
event drain when level(L), L > 0 { retract(level(L)); tell(level(L - 1)) }
never spills: level(L), L > 60`)
	// The tasks' coda says which process it is.
	coda, err := exec.LookPath("coda")
	c.must(err)
	c.write("coda", fmt.Sprintf("#!/bin/sh\necho $$ > pid-$SLURM_ARRAY_TASK_ID\nexec '%s' \"$@\"", coda))

	sweep := []string{"tank.coda", "--each", "size=1..60", "--each", "pump=1..20"}
	job := c.run("sbatch", append([]string{"--parsable", "--array=0-4:2", "--cpus-per-task=1", "--mem=800", "shard.sh"}, sweep...)...)
	c.await("the second task has finished some checks", func() bool { return strings.Count(c.read("shard-2.resume"), "\n") >= 5 })
	pid, err := strconv.Atoi(strings.TrimSpace(c.read("pid-2")))
	c.must(err)
	c.must(syscall.Kill(pid, syscall.SIGKILL))
	c.awaitIdle()
	kept := strings.Count(c.read("shard-2.resume"), "\n")

	if _, messages, code := c.try(coda, "merge", "shard-0.json", "shard-2.json", "shard-4.json"); code != 2 || !strings.Contains(messages, "shard 2/3 is missing") {
		t.Fatalf("without the killed task, merge exits with %d:\n%s", code, messages)
	}
	c.run("scontrol", "requeue", job+"_2")
	c.awaitIdle()
	if log, want := c.read("slurm-"+job+"_2.out"), fmt.Sprintf("%d of 400 checks already done", kept); !strings.Contains(log, want) {
		t.Errorf("the requeued task does not say %q:\n%s", want, log)
	}
	if again := strings.Count(c.read("shard-2.resume"), "}\n"); again != 400 {
		t.Errorf("the two runs of the task made %d checks, want 400", again)
	}

	got, gotMessages, gotCode := c.try(coda, "merge", "shard-0.json", "shard-2.json", "shard-4.json")
	want, wantMessages, wantCode := c.try(coda, append([]string{"check"}, sweep...)...)
	progress := regexp.MustCompile(`(?m)^.*iB, \w+\n`)
	if got != want || gotMessages != progress.ReplaceAllString(wantMessages, "") || gotCode != wantCode || wantCode != 1 {
		t.Errorf("merge exits with %d:\n%s%s\nand one machine with %d:\n%s%s", gotCode, gotMessages, got, wantCode, wantMessages, want)
	}
}

// A cluster is munged, slurmctld and slurmd, with all their files in one folder.
type cluster struct {
	t   *testing.T
	dir string
}

const slurmConf = `ClusterName=coda
SlurmctldHost={host}({address})
SlurmctldPort={port1}
SlurmdPort={port2}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={dir}/munge.socket,cred_expire=5
StateSaveLocation={dir}/state
SlurmdSpoolDir={dir}/spool
SlurmctldPidFile={dir}/slurmctld.pid
SlurmdPidFile={dir}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
KillWait=1
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
NodeName={host} NodeAddr={address} CPUs=3 RealMemory=1000
PartitionName=all Nodes={host} Default=YES`

func startCluster(t *testing.T) *cluster {
	for _, program := range []string{"munged", "slurmctld", "slurmd", "sbatch"} {
		if _, err := exec.LookPath(program); err != nil {
			t.Skipf("%s is not on PATH: install Debian's munge, slurmctld, slurmd and slurm-client", program)
		}
	}
	c := &cluster{t, t.TempDir()}
	host, err := os.Hostname()
	c.must(err)
	// The daemons listen on the address of the host's name, whatever their configuration says.
	addresses, _ := net.DefaultResolver.LookupIP(t.Context(), "ip4", host)
	if len(addresses) == 0 || slices.ContainsFunc(addresses, func(ip net.IP) bool { return !ip.IsLoopback() }) {
		t.Skipf("Slurm would listen on more than loopback, since %s has the addresses %v", host, addresses)
	}
	me, err := user.Current()
	c.must(err)
	host, _, _ = strings.Cut(host, ".")
	ports := c.freePorts(addresses[0])
	c.write("slurm.conf", strings.NewReplacer(
		"{host}", host, "{address}", addresses[0].String(), "{user}", me.Username, "{dir}", c.dir, "{port1}", ports[0], "{port2}", ports[1],
	).Replace(slurmConf))
	c.write("munge.key", rand.Text()+rand.Text())
	c.must(errors.Join(os.Mkdir(c.path("state"), 0o700), os.Mkdir(c.path("spool"), 0o700)))

	c.start("munged", "--foreground", "--force", "--socket", c.path("munge.socket"), "--key-file", c.path("munge.key"),
		"--pid-file", c.path("munge.pid"), "--seed-file", c.path("munge.seed"))
	c.await("munged listens", func() bool { _, err := os.Stat(c.path("munge.socket")); return err == nil })
	c.start("slurmctld", "-D")
	c.start("slurmd", "-D")
	t.Cleanup(func() { // tasks would outlive the daemons
		c.try("scancel", "--full", "--signal=KILL", "--partition=all")
	})
	return c
}

func (c *cluster) freePorts(address net.IP) (ports [2]string) {
	for i := range ports {
		listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: address})
		c.must(err)
		defer func() { c.must(listener.Close()) }()
		_, ports[i], _ = net.SplitHostPort(listener.Addr().String())
	}
	return ports
}

func (c *cluster) command(program string, args ...string) *exec.Cmd {
	cmd := exec.Command(program, args...)
	// Nothing else is passed on: the test may itself be a task of some scheduler.
	cmd.Dir, cmd.Env = c.dir, []string{"SLURM_CONF=" + c.path("slurm.conf"), "PATH=" + c.dir + ":" + os.Getenv("PATH")}
	return cmd
}

// start runs a daemon until the end of the test.
func (c *cluster) start(program string, args ...string) {
	var log bytes.Buffer
	cmd := c.command(program, args...)
	cmd.Stderr, cmd.WaitDelay, cmd.SysProcAttr = &log, time.Second, &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	c.must(cmd.Start())
	c.t.Cleanup(func() {
		_ = cmd.Process.Signal(syscall.SIGTERM)
		defer time.AfterFunc(10*time.Second, func() { _ = cmd.Process.Kill() }).Stop()
		if _ = cmd.Wait(); c.t.Failed() {
			c.t.Logf("%s:\n%s", program, &log)
		}
	})
}

func (c *cluster) try(program string, args ...string) (stdout, stderr string, code int) {
	var out, messages strings.Builder
	cmd := c.command(program, args...)
	cmd.Stdout, cmd.Stderr = &out, &messages
	if err := cmd.Run(); cmd.ProcessState == nil {
		c.must(err)
	}
	return out.String(), messages.String(), cmd.ProcessState.ExitCode()
}

func (c *cluster) run(program string, args ...string) string {
	c.t.Helper()
	out, messages, code := c.try(program, args...)
	if code != 0 {
		c.t.Fatalf("%s exits with %d: %s", program, code, cmp.Or(messages, out))
	}
	return strings.TrimSpace(out)
}

func (c *cluster) await(what string, done func() bool) {
	c.t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !done(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			c.t.Fatal("gave up waiting until " + what)
		}
	}
}

func (c *cluster) awaitIdle() {
	c.t.Helper()
	c.await("the queue is empty", func() bool {
		time.Sleep(200 * time.Millisecond)
		return c.run("squeue", "--noheader") == ""
	})
}

func (c *cluster) path(name string) string { return filepath.Join(c.dir, name) }

// read returns nothing for a file that is not there yet.
func (c *cluster) read(name string) string {
	text, _ := os.ReadFile(c.path(name))
	return string(text)
}

func (c *cluster) write(name, text string) {
	c.must(os.WriteFile(c.path(name), []byte(text+"\n"), 0o700))
}

func (c *cluster) must(err error) {
	c.t.Helper()
	if err != nil {
		c.t.Fatal(err)
	}
}
